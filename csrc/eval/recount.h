/* The largest of the asserts: now and then, what a search has updated move by move is compared with
 * the same position made from scratch. Only a build with asserts has a Recount. */
#pragma once

#include "eval/dispatch.h"

enum { RECOUNT_PERIOD = 64 }; /* evaluations */

typedef struct {
    State root, state;
    NodeOptions options;
    int32_t moves[KR_MAX_PLY]; /* from the root */
    unsigned evaluations;
    Node node;
    Evaluator evaluator;
} Recount;

/* Plays the moves again by the rules, and loads a new node from there. */
static void recount_node(Recount *recount, const Node *node, int ply) {
    recount->state = recount->root;
    for (int i = 0; i < ply; i++) {
        int status = state_try(&recount->state, recount->moves[i]);
        ASSERT(status == KR_OK);
    }
    node_load(&recount->node, &recount->state, recount->options);

    int8_t cells[KR_MAX_CELLS], true_cells[KR_MAX_CELLS];
    node_board(node, cells);
    state_board(&recount->state, true_cells);
    ASSERT(!memcmp(cells, true_cells, (size_t)board_area(state_game(&recount->root))));
    ASSERT(node_mover(node) == state_view(&recount->state).to_move);
    /* A new node knows how chance fell on the way, and the search's does not. */
    ASSERT(GAME_HAS_CHANCE || node_hash(node) == node_hash(&recount->node));
}

KR_NOINLINE void recount_value(Recount *recount, Node *node, int ply, int32_t value) {
    if (!ply || ply > KR_MAX_PLY - 4 || ++recount->evaluations % RECOUNT_PERIOD) return;
    recount_node(recount, node, ply);

    /* An evaluator may favour the side that is searching, and the heuristics of published opponents
     * may depend on the root in other ways too. */
    if (node_mover(node) != state_view(&recount->root).to_move || node_is_terminal(node) ||
        recount->options.heuristic)
        return;
    Node *fresh = GAME_HAS_CHANCE ? node : &recount->node;
    evaluator_reset(&recount->evaluator, fresh);
    int32_t error = abs(value - evaluator_value(&recount->evaluator, fresh));
    ASSERT(error <= (recount->evaluator.model->has_float_sums ? 16 + abs(value) / 1000 : 0));
}
