/* A pattern model in a search: the weights of its placements, and those of the game's features. */
#pragma once

#include "base/pages.h"
#include "eval/evaluator.h"
#include "eval/patterns/accumulator.h"
#include "eval/patterns/index_stack.h"

DECLARE_EVALUATOR(patterns);

enum { patterns_applies = true };

struct patterns_evaluator {
    const PatternModel *patterns;
    PlyIndices *stack; /* by ply; if it is NULL, the accumulator is used instead */
    PatternAccumulator accumulator;
    int ply, phase_parts;
    int change_counts[KR_MAX_PLY + 1]; /* by the ply of the move */
};

static int patterns_init(struct patterns_evaluator *self, const kr_model *model,
                         const kr_game *game) {
    const PatternModel *patterns = (const PatternModel *)model;
    self->phase_parts = patterns->table_count / game->info.phases;
    bool fits_phases = patterns->table_count % game->info.phases == 0 &&
                       self->phase_parts <= game->info.max_phase_parts;
    if (patterns->index.cell_count != board_area(game) ||
        (patterns->kind == KR_PATTERNS_SUM && !fits_phases) ||
        (patterns->feature_count && patterns->feature_count != game->info.features) ||
        (patterns->index.playable_step && !GAME_PLACES_STONES))
        return KR_BAD_ARGUMENT;
    self->patterns = patterns;
    if (patterns->mover_tables)
        return (self->stack = aligned_new((KR_MAX_PLY + 1) * sizeof *self->stack)) ? KR_OK
                                                                                   : KR_NO_MEMORY;
    return pattern_accumulator_init(&self->accumulator, patterns, KR_MAX_PLY * MAX_CHANGES)
               ? KR_OK
               : KR_NO_MEMORY;
}

static void patterns_destroy(struct patterns_evaluator *self) {
    aligned_free(self->stack);
    pattern_accumulator_destroy(&self->accumulator);
}

static void patterns_reset(struct patterns_evaluator *self, Node *node) {
    int8_t cells[KR_MAX_CELLS];
    node_pieces(node, self->patterns->index.cell_count, cells);
    if (self->stack)
        indices_of_board(&self->patterns->index, cells, self->stack);
    else
        pattern_refresh(&self->accumulator, cells, node_mover(node));
    self->ply = 0;
}

KR_INLINE void patterns_push(struct patterns_evaluator *self, Node *node) {
    if (self->stack) {
        CellChange changes[MAX_CHANGES];
        PlyIndices *before = &self->stack[self->ply++];
        indices_after(&self->patterns->index, before, changes, node_changes(node, changes),
                      before + 1);
        return;
    }
    PatternAccumulator *accumulator = &self->accumulator;
    int count = node_changes(node, accumulator->changes + accumulator->noted);
    ASSERT(count <= MAX_CHANGES);
    self->change_counts[self->ply++] = pattern_note_changes(accumulator, count);
}

KR_INLINE void patterns_pop(struct patterns_evaluator *self) {
    self->ply--;
    if (!self->stack) pattern_undo_changes(&self->accumulator, self->change_counts[self->ply]);
}

static int32_t patterns_value(struct patterns_evaluator *self, Node *node) {
    const PatternModel *patterns = self->patterns;
    if (patterns->kind == KR_PATTERNS_VOTES)
        return pattern_votes(&self->accumulator, node_mover(node));
    int phase = node_split_phase(node, self->phase_parts);
    ASSERT(within(phase, 0, patterns->table_count - 1));
    int32_t score = self->stack
                        ? sum_at_indices(patterns, &self->stack[self->ply], node_mover(node), phase)
                        : pattern_sum(&self->accumulator, node_mover(node), phase);
    if (!patterns->feature_count) return score;
    const int16_t *weights = patterns->feature_weights + phase * patterns->feature_count;
    ASSERT(node_feature_sum(node, weights) == sum_of_listed_features(node, weights));
    return score + node_feature_sum(node, weights);
}

WITHOUT_PREPARE(patterns)
WITHOUT_POLICY(patterns)
