/* A line network in a search. It has a value head and a policy head. */
#pragma once

#include "eval/evaluator.h"
#include "eval/lines/heads.h"

DECLARE_EVALUATOR(lines);

enum { lines_applies = GAME_PLACES_STONES };

struct lines_evaluator {
    const LineModel *lines;
    LineAccumulator *accumulator;
};

static int lines_init(struct lines_evaluator *self, const kr_model *model, const kr_game *game) {
    self->lines = (const LineModel *)model;
    if (self->lines->cell_count != board_area(game)) return KR_BAD_ARGUMENT;
    return (self->accumulator = line_accumulator_new(self->lines)) ? KR_OK : KR_NO_MEMORY;
}

static void lines_destroy(struct lines_evaluator *self) { free(self->accumulator); }

static void lines_reset(struct lines_evaluator *self, Node *node) {
    int8_t cells[KR_MAX_CELLS];
    node_pieces(node, self->lines->cell_count, cells);
    line_refresh(self->lines, self->accumulator, cells);
}

KR_INLINE void lines_push(struct lines_evaluator *self, Node *node) {
    node_changes(node, &self->accumulator->stones[self->accumulator->noted++]);
}

KR_INLINE void lines_pop(struct lines_evaluator *self) { line_undo_stone(self->accumulator); }

KR_INLINE int32_t lines_value(struct lines_evaluator *self, Node *node) {
    return line_value_head(self->lines, self->accumulator, node_mover(node));
}

KR_INLINE void lines_policy(struct lines_evaluator *self, Node *node, const int32_t *moves,
                            int count, int32_t *scores) {
    int32_t cells[MAX_MOVES];
    for (int i = 0; i < count; i++) cells[i] = node_history_index(node, moves[i]);
    line_policy_head(self->lines, self->accumulator, node_mover(node), cells, count, scores);
}

WITHOUT_PREPARE(lines)
