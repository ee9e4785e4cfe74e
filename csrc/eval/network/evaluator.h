/* A network in a search. It has either one output, the position's value, or one for
 * each move, as a Q-network does. */
#pragma once

#include "eval/evaluator.h"
#include "eval/network/accumulator.h"

DECLARE_EVALUATOR(network);

enum { network_applies = true, BOTH_MOVERS = 3 };

struct network_evaluator {
    int ply;
    NetworkAccumulator accumulator;
};

typedef struct network_evaluator NetworkEvaluator;

KR_INLINE const kr_network_spec *spec_of(const NetworkEvaluator *self) {
    return &self->accumulator.network->spec;
}

static int network_init(NetworkEvaluator *self, const kr_model *model, const kr_game *game) {
    const NetworkModel *network = (const NetworkModel *)model;
    const kr_network_spec *spec = &network->spec;
    if (spec->cell_count != board_area(game) ||
        (spec->feature_count && spec->feature_count != game->info.features) ||
        spec->units[spec->layer_count - 1] != (spec->has_action_values ? game->info.outputs : 1))
        return KR_BAD_ARGUMENT;
    return network_accumulator_init(&self->accumulator, network) ? KR_OK : KR_NO_MEMORY;
}

static void network_destroy(NetworkEvaluator *self) {
    network_accumulator_destroy(&self->accumulator);
}

static void network_reset(NetworkEvaluator *self, Node *node) {
    (void)node;
    self->ply = 0;
    self->accumulator.updates[0].count = RECOUNT;
    self->accumulator.updates[0].known = 0;
}

/* Every input that the position has. It writes one place past the end. */
static int list_inputs(const NetworkEvaluator *self, Node *node, Term *inputs) {
    int8_t cells[KR_MAX_CELLS];
    int count = 0, area = spec_of(self)->cell_count;
    node_pieces(node, area, cells);
    for (int cell = 0; cell < area; cell++) {
        inputs[count] = (Term){stone_row(cell, cells[cell]), 1};
        count += cells[cell] != 0;
    }
    int total = spec_of(self)->feature_count, first = first_feature_row(self->accumulator.network);
    if (!total) return count;
    int16_t features[MAX_FEATURES];
    int half = total / 2, shift = node_mover(node) * half;
    for (int i = 0, end = node_features(node, features); i < end; i++) {
        int number = features[i] + (features[i] < half ? shift : -shift);
        inputs[count++] = (Term){(int16_t)(first + number), 1};
    }
    return count;
}

/* Sums the first layer from scratch, for each side that has a bit in `movers`. */
KR_NOINLINE void network_refresh(NetworkEvaluator *self, Node *node, unsigned movers) {
    Term inputs[KR_MAX_CELLS + MAX_FEATURES + 1];
    int count = list_inputs(self, node, inputs);
    for (int mover = 0; mover < 2; mover++)
        if (movers >> mover & 1)
            refresh_first_layer(&self->accumulator, self->ply, mover, inputs, count);
}

/* The children are updated from this position, and its inputs can be listed only while it stands.
 */
KR_INLINE void network_prepare(NetworkEvaluator *self, Node *node) {
    const LayerUpdate *update = &self->accumulator.updates[self->ply];
    if (update->count == RECOUNT && update->known != BOTH_MOVERS &&
        (GAME_UPDATES_FEATURES || !spec_of(self)->feature_count))
        network_refresh(self, node, BOTH_MOVERS ^ update->known);
}

/* Gives the number of terms, or RECOUNT. */
KR_INLINE int list_changed_inputs(const NetworkEvaluator *self, const Node *node, Term *terms) {
    CellChange changes[MAX_CHANGES];
    int count = spec_of(self)->feature_count ? node_feature_changes(node, terms) : 0;
    int changed = count == RECOUNT ? 0 : node_changes(node, changes);
    if (count == RECOUNT || count + 2 * changed > MAX_TERMS) return RECOUNT;
    for (int i = 0; i < count; i++)
        terms[i].number += (int16_t)first_feature_row(self->accumulator.network);
    for (int i = 0; i < changed; i++) {
        if (changes[i].from)
            terms[count++] = (Term){stone_row(changes[i].cell, changes[i].from), -1};
        if (changes[i].to) terms[count++] = (Term){stone_row(changes[i].cell, changes[i].to), 1};
    }
    return count;
}

KR_NOINLINE void network_push(NetworkEvaluator *self, Node *node) {
    LayerUpdate *update = &self->accumulator.updates[++self->ply];
    update->count = list_changed_inputs(self, node, update->terms);
    update->known = 0;
}

KR_INLINE void network_pop(NetworkEvaluator *self) { self->ply--; }

/* The activations of the last hidden layer. */
KR_INLINE void network_forward(NetworkEvaluator *self, Node *node, Floats *hidden) {
    int mover = node_mover(node);
    if (!update_first_layer(&self->accumulator, self->ply, mover))
        network_refresh(self, node, 1u << mover);
    run_hidden_layers(&self->accumulator, self->ply, mover, hidden);
}

/* A forced pass has no output, so it is worth what the opponent's best move then is. */
KR_NOINLINE int32_t value_of_pass(NetworkEvaluator *self, Node *node, int32_t pass) {
    if (self->ply == KR_MAX_PLY) return 0;
    network_prepare(self, node);
    node_play(node, pass);
    network_push(self, node);
    int32_t score = -network_value(self, node);
    network_pop(self);
    node_undo(node);
    return score;
}

static void network_policy(NetworkEvaluator *self, Node *node, const int32_t *moves, int count,
                           int32_t *scores) {
    if ((moves[0] & KR_OUTPUT_MASK) >= spec_of(self)->units[spec_of(self)->layer_count - 1]) {
        scores[0] = value_of_pass(self, node, moves[0]);
        return;
    }
    Floats hidden[MAX_VECTORS];
    network_forward(self, node, hidden);
    for (int i = 0, mover = node_mover(node); i < count; i++)
        scores[i] =
            output_score(self->accumulator.network, mover, hidden, moves[i] & KR_OUTPUT_MASK);
}

static int32_t network_value(NetworkEvaluator *self, Node *node) {
    if (spec_of(self)->has_action_values) {
        if (self->ply && node_is_terminal(node)) return 0;
        int32_t moves[MAX_MOVES], scores[MAX_MOVES];
        node_prepare(node);
        int count = node_moves(node, moves);
        network_policy(self, node, moves, count, scores);
        return max_of(scores, count);
    }
    Floats hidden[MAX_VECTORS];
    network_forward(self, node, hidden);
    return output_score(self->accumulator.network, node_mover(node), hidden, 0);
}
