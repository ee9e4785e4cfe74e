/* Which k-in-a-row moves the search tries, in what order, and which of them are forced. */
#pragma once

#include <stdlib.h>

#include "games/mnk/threats.h"

enum { HISTORY_SIZE = MAX_MOVES };

KR_INLINE int node_history_index(const Node *node, int32_t move) {
    return state_move_cell(&node->state, move);
}

/* The cells of row `y` within the radius of a stone, or on an empty board of its centre. */
KR_INLINE uint32_t cells_in_reach(const Node *node, int y) {
    const State *state = &node->state;
    const Game *game = game_of(state);
    int low = max_int(y - node->radius, 0), high = min_int(y + node->radius, game->height - 1);
    uint32_t near = 0;
    for (int row = low; row <= high; row++) near |= occupied(state, row);
    if (state->plies == 0 && (game->gravity || within(game->height / 2, low, high)))
        near = 1u << game->width / 2;
    for (int i = 0; i < node->radius; i++) near |= near << 1 | near >> 1;
    return near;
}

KR_INLINE bool node_is_candidate(const Node *node, int32_t move) {
    const Game *game = game_of(&node->state);
    if (state_refusal(&node->state, move)) return false;
    int cell = state_move_cell(&node->state, move);
    return !node->radius || cells_in_reach(node, row_of(game, cell)) >> column_of(game, cell) & 1;
}

static int node_moves(const Node *node, int32_t *moves) {
    const Game *game = game_of(&node->state);
    if (!node->radius) return state_moves(&node->state, moves);
    int count = 0;
    if (game->gravity) {
        for (int x = 0; x < game->width; x++)
            if (node_is_candidate(node, x)) moves[count++] = x;
        return count;
    }
    for (int y = 0; y < game->height; y++) {
        uint32_t row = cells_in_reach(node, y) & game->lines[y].cells & ~occupied(&node->state, y);
        for (; row; row &= row - 1) moves[count++] = y * game->width + __builtin_ctz(row);
    }
    return count;
}

/* Scores a move by the threats that it makes and blocks on its four lines. */
static void node_rank_moves(const Node *node, const int32_t *moves, int count, int32_t *ranks) {
    static const Lanes WEIGHTS[2][2] = {
        {{60000, 900, 150, 20, 15000, 700, 100, 15}, {15000, 700, 100, 15, 60000, 900, 150, 20}},
        {{60000, 200, 4000, 250, 15000, 80, 1200, 120},
         {15000, 80, 1200, 120, 60000, 200, 4000, 250}}};
    const Game *game = game_of(&node->state);
    Lanes weights = WEIGHTS[is_gomoku_like(game)][node_mover(node)];
    for (int i = 0; i < count; i++) {
        const CellLines *own_lines = &game->cell_lines[state_move_cell(&node->state, moves[i])];
        Lanes lines = {0};
        for (int d = 0; d < 4; d++)
            lines += node->threats[own_lines->line[d]] >> own_lines->bit[d] & 1;
        ranks[i] = (int32_t)lanes_sum(lines * weights);
    }
}

KR_INLINE Tactics node_tactics(const Node *node, int32_t *moves) {
    const Game *game = game_of(&node->state);
    int mover = node_mover(node), left = game->stones_left[node->state.plies];
    if (threat_moves(node, mover, NEEDS_ONE, moves)) return (Tactics){WON, 1, 1};
    /* Past here, the mover must be known to have no win within its turn. */
    if (left > 2 || (left == 2 && game->gravity)) return (Tactics){UNFORCED, 0, 0};
    if (left == 2 && threat_moves(node, mover, NEEDS_TWO, moves)) return (Tactics){WON, 2, 1};
    int count = threat_moves(node, !mover, NEEDS_ONE, moves);
    if (count) return (Tactics){count > left ? LOST : FORCED, left + 1, count};
    if (game->p > 1 && !game->gravity && (count = threat_moves(node, !mover, NEEDS_TWO, moves)))
        return (Tactics){FORCED, left + 2, count};
    return (Tactics){UNFORCED, 0, 0};
}

/* Open threes: the mover's wins, and the opponent's must be spoilt or outrun with fours. */
KR_INLINE Tactics node_deep_tactics(const Node *node, int32_t *moves) {
    const Game *game = game_of(&node->state);
    int mover = node_mover(node);
    if (!is_gomoku_like(game) || game->stones_left[node->state.plies] > 1)
        return (Tactics){UNFORCED, 0, 0};
    if (threat_moves(node, mover, MAKES_OPEN_FOUR, moves)) return (Tactics){WON, 3, 1};
    if (!has_threat(node, !mover, MAKES_OPEN_FOUR)) return (Tactics){UNFORCED, 0, 0};
    uint32_t seen[SEEN_WORDS] = {0};
    int count = add_threat_cells(node, !mover, NEEDS_TWO, seen, moves, 0);
    return (Tactics){FORCED, 4, add_threat_cells(node, mover, NEEDS_TWO, seen, moves, count)};
}

KR_INLINE bool share_a_window(const Game *game, int cell, int other) {
    int dx = abs(column_of(game, cell) - column_of(game, other));
    int dy = abs(row_of(game, cell) - row_of(game, other));
    return (dx == dy || !dx || !dy) && max_int(dx, dy) < game->k;
}

/* Moves that threaten to win next turn. Once an attack has begun, each must build on the last:
 * unrelated fours in every order cost several times the nodes and seldom add a win. With several
 * stones a turn the replies are too many to follow, so there are none. */
KR_INLINE int node_forcing_moves(Node *node, int past_horizon, int32_t *moves) {
    const Game *game = game_of(&node->state);
    if (game->p > 1 || game->stones_left[node->state.plies] > 1) return 0;
    int mover = node_mover(node), count = threat_moves(node, mover, NEEDS_TWO, moves), kept = 0;
    if (!game->gravity) {
        if (past_horizon < 2) return count;
        int last = node->state.history[node->state.plies - 2];
        for (int i = 0; i < count; i++)
            if (share_a_window(game, last, moves[i])) moves[kept++] = moves[i];
        return kept;
    }
    for (int i = 0; i < count; i++) { /* the cell that would win may be out of reach */
        int32_t wins[MAX_MOVES];
        node_play(node, moves[i]);
        node_prepare(node);
        if (threat_moves(node, mover, NEEDS_ONE, wins)) moves[kept++] = moves[i];
        node_undo(node);
    }
    return kept;
}
