/* Move ordering: by the policy or the game's ranks, with killer moves and the history heuristic. */
#pragma once

#include "search/alphabeta/picker.h"
#include "search/alphabeta/search.h"

enum { MAX_HISTORY = 1024 };

KR_INLINE void rank_moves(Search *search, const int32_t *moves, int count, int32_t *ranks) {
    Position *position = &search->position;
    if (policy_meaning(position) == LOGITS)
        position_policy(position, moves, count, ranks);
    else
        node_rank_moves(&position->node, moves, count, ranks);
}

KR_INLINE int32_t *history_of(Search *search, int32_t move) {
    const Node *node = &search->position.node;
    ASSERT(within(node_history_index(node, move), 0, HISTORY_SIZE - 1));
    return &search->history[node_mover(node)][node_history_index(node, move)];
}

KR_INLINE void order_moves(Search *search, Picker *picker, const int32_t *moves, int count) {
    rank_moves(search, moves, count, picker->ranks);
    for (int i = 0; i < count; i++) picker->ranks[i] += *history_of(search, moves[i]);
    picker_start(picker, count);
}

/* After a beta cutoff. History moves depth^2 / 64 of the way to MAX_HISTORY. */
KR_INLINE void update_killers_and_history(Search *search, int32_t move, int depth) {
    int32_t *killers = search->killers[search->position.ply], *history = history_of(search, move);
    if (killers[0] != move) killers[1] = killers[0], killers[0] = move;
    *history += min_int(depth * depth, 64) * (MAX_HISTORY - *history) / 64;
}

static void clear_killers_and_history(Search *search, int plies) {
    memset(search->history, 0, sizeof search->history);
    for (int ply = 0; ply <= plies; ply++)
        search->killers[ply][0] = search->killers[ply][1] = KR_NO_MOVE;
}
