/* A table of positions as an evaluator. In a position that it lacks, every move weighs 0. */
#pragma once

#include "eval/evaluator.h"
#include "eval/table/lookup.h"

DECLARE_EVALUATOR(table);

enum { table_applies = GAME_PLACES_STONES };

struct table_evaluator {
    const TableModel *table;
};

static int table_init(struct table_evaluator *self, const kr_model *model, const kr_game *game) {
    self->table = (const TableModel *)model;
    return self->table->game == game ? KR_OK : KR_BAD_ARGUMENT;
}

KR_NOINLINE void table_policy(struct table_evaluator *self, Node *node, const int32_t *moves,
                              int count, int32_t *scores) {
    const TableModel *table = self->table;
    int8_t cells[KR_MAX_CELLS];
    SymmetricKeys keys = {0};
    int area = board_area(table->game);
    node_pieces(node, area, cells);
    for (int cell = 0; cell < area; cell++) add_to_keys(table, &keys, cell, cells[cell]);
    int symmetry = least_symmetry(table, &keys);
    const int16_t *weights = table_weights(table, keys.keys[symmetry]);
    for (int i = 0; i < count; i++) {
        scores[i] = weights ? weights[table->images[symmetry][moves[i]]] : 0;
        KEEP_SCALAR(i);
    }
}

KR_NOINLINE int32_t table_value(struct table_evaluator *self, Node *node) {
    int32_t moves[MAX_MOVES], scores[MAX_MOVES];
    node_prepare(node);
    int count = node_moves(node, moves);
    table_policy(self, node, moves, count, scores);
    return max_of(scores, count);
}

WITHOUT_ACCUMULATOR(table)
