/* A shape network in a search. It has a value head, and may have a policy head. */
#pragma once

#include "eval/evaluator.h"
#include "eval/shapenet/accumulators.h"
#include "eval/shapenet/layers.h"

DECLARE_EVALUATOR(shapenet);

enum { shapenet_applies = true, SHAPENET_MAX_LOGIT = 1 << 20 };

struct shapenet_evaluator {
    const ShapeNet *net;
    PlyIndices *stack; /* by ply; if it is NULL, the accumulators are used instead */
    Accumulators accumulators;
    int ply, phase_parts;
    int change_counts[KR_MAX_PLY + 1]; /* by the ply of the move */
};

static int shapenet_init(struct shapenet_evaluator *self, const kr_model *model,
                         const kr_game *game) {
    const ShapeNet *net = self->net = (const ShapeNet *)model;
    self->phase_parts = net->phase_count / game->info.phases;
    if (net->index.cell_count != board_area(game) || net->phase_count % game->info.phases ||
        self->phase_parts > game->info.max_phase_parts ||
        (net->feature_count && net->feature_count != game->info.features) ||
        (model->policy && !GAME_PLACES_STONES))
        return KR_BAD_ARGUMENT;
    size_t max_changes = KR_MAX_PLY * (size_t)min_int(MAX_CHANGES, board_area(game));
    bool allocated =
        !GAME_PLACES_STONES && net->index.dense_powers
            ? (self->stack = aligned_new((KR_MAX_PLY + 1) * sizeof *self->stack)) != NULL
            : accumulators_init(&self->accumulators, net, max_changes);
    return allocated ? KR_OK : KR_NO_MEMORY;
}

static void shapenet_destroy(struct shapenet_evaluator *self) {
    aligned_free(self->stack);
    accumulators_destroy(&self->accumulators);
}

KR_INLINE bool adds_afresh(const struct shapenet_evaluator *self) {
    return !GAME_PLACES_STONES && self->stack;
}

static void shapenet_reset(struct shapenet_evaluator *self, Node *node) {
    int8_t cells[KR_MAX_CELLS];
    node_pieces(node, self->net->index.cell_count, cells);
    if (adds_afresh(self))
        indices_of_board(&self->net->index, cells, self->stack);
    else
        accumulators_refresh(self->net, &self->accumulators, cells);
    self->ply = 0;
}

KR_INLINE void shapenet_push(struct shapenet_evaluator *self, Node *node) {
    if (adds_afresh(self)) {
        CellChange changes[MAX_CHANGES];
        PlyIndices *before = &self->stack[self->ply++];
        indices_after(&self->net->index, before, changes, node_changes(node, changes), before + 1);
        return;
    }
    Accumulators *accumulators = &self->accumulators;
    int count = node_changes(node, accumulators->changes + accumulators->noted);
    accumulators->noted += self->change_counts[self->ply++] = count;
}

KR_INLINE void shapenet_pop(struct shapenet_evaluator *self) {
    self->ply--;
    if (!adds_afresh(self))
        accumulators_undo(self->net, &self->accumulators, self->change_counts[self->ply]);
}

KR_INLINE void find_inputs(const ShapeNet *net, struct shapenet_evaluator *self, Node *node,
                           LayerInputs *inputs, int vectors) {
    int32_t fresh[MAX_WIDTH];
    if (adds_afresh(self)) totals_at_indices(net, &self->stack[self->ply], fresh, vectors);
    const Pairs *totals =
        (const Pairs *)(adds_afresh(self) ? fresh
                                          : update_totals(net, &self->accumulators, vectors));
    Shorts sums[MAX_ROW_VECTORS];
    for (int v = 0; v < vectors; v++) sums[v] = shorts_saturated(totals[2 * v], totals[2 * v + 1]);
    if (GAME_HAS_FEATURES && net->feature_count) {
        int16_t features[MAX_FEATURES];
        const Shorts *rows =
            (const Shorts *)net->features + node_mover(node) * net->feature_count * vectors;
        for (int i = 0, count = node_features(node, features); i < count; i++)
            for (int v = 0; v < vectors; v++)
                sums[v] = shorts_add(sums[v], rows[features[i] * vectors + v]);
    }
    for (int v = 0; v < vectors; v++) ((Shorts *)inputs->of)[v] = sums[v];
}

KR_NOINLINE int32_t shapenet_value(struct shapenet_evaluator *self, Node *node) {
    LayerInputs layers[KR_SHAPENET_LAYERS + 1];
    BY_ROW_WIDTH(self->net, find_inputs, self, node, layers);
    int phase = node_split_phase(node, self->phase_parts);
    ASSERT(within(phase, 0, self->net->phase_count - 1));
    return run_layers(self->net, layers, 2 * phase + node_mover(node));
}

KR_INLINE void score_by_cell(const ShapeNet *net, struct shapenet_evaluator *self, Node *node,
                             const int32_t *moves, int count, int32_t *logits, int vectors) {
    update_sums(net, &self->accumulators, vectors);
    const Shorts *weights = (const Shorts *)net->policy + node_mover(node) * vectors;
    for (int i = 0; i < count; i++) {
        const Shorts *cell =
            sums_of(&self->accumulators, node_history_index(node, moves[i]), vectors);
        logits[i] = shorts_clipped_dot(cell, KR_SHAPENET_TOP, weights, vectors);
    }
    for (int i = 0; i < count; i++)
        logits[i] =
            clamp_int(logits[i] >> KR_SHAPENET_LOGIT_BITS, -SHAPENET_MAX_LOGIT, SHAPENET_MAX_LOGIT);
}

KR_NOINLINE void shapenet_policy(struct shapenet_evaluator *self, Node *node, const int32_t *moves,
                                 int count, int32_t *scores) {
    if (GAME_PLACES_STONES)
        BY_ROW_WIDTH(self->net, score_by_cell, self, node, moves, count, scores);
}

WITHOUT_PREPARE(shapenet)
