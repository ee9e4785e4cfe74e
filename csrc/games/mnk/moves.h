/* Which k-in-a-row moves the search tries, and in what order. */
#pragma once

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
    if (!has_forbidden_points(&node->state)) return count;
    count = drop_forbidden(game, node->state.stones, moves, count);
    return count ? count : state_moves(&node->state, moves);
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
