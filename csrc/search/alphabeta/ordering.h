/* Move ordering: by the policy, static values or the game's ranks, with killer moves and the
 * history heuristic. */
#pragma once

#include "search/alphabeta/picker.h"
#include "search/alphabeta/search.h"

enum {
    MAX_HISTORY = 1024,
    MIN_VALUED_DEPTH = 3,  /* below it, the moves' values cost more than they save */
    RANKS_PER_SCALE = 8192 /* a value of tanh(1) weighs as much as this of the game's ranks */
};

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

KR_INLINE bool orders_by_values(const Search *search, int depth) {
    return trusts_values(&search->player) && depth >= MIN_VALUED_DEPTH;
}

/* The static evaluation after a move, for the side that makes it. Only one that is not in the cache
 * needs the evaluator to follow the move, and counts as a node. */
KR_INLINE int32_t value_after(Search *search, int32_t move) {
    Position *position = &search->position;
    Node *node = &position->node;
    int mover = node_mover(node);
    node_play(node, move);
    int32_t sign = node_mover(node) == mover ? 1 : -1;
    int32_t value = cached_value(&search->values, node_hash(node));
    node_undo(node);
    if (value == NO_VALUE) {
        position_play(position, move);
        count_node(&search->budget);
        value = node_is_terminal(node)
                    ? clamp_int(position_result(position), -KR_MAX_SCORE, KR_MAX_SCORE)
                    : search_value(search);
        position_undo(position);
    }
    return sign * value;
}

KR_NOINLINE void order_by_values(Search *search, Picker *picker, const int32_t *moves, int count,
                                 int32_t *values) {
    node_rank_moves(&search->position.node, moves, count, picker->ranks);
    for (int i = 0; i < count; i++) {
        values[i] = value_after(search, moves[i]);
        picker->ranks[i] += rescaled(search, values[i], RANKS_PER_SCALE, 1 << 19);
    }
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
