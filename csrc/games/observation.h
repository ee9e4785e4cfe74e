/* A position as arrays: its observation planes, and the mask of its legal actions. */
#pragma once

#include "games/game.h"

enum { OWN_PLANE, OPPONENT_PLANE, COLOUR_PLANE, SHARED_PLANES };

KR_INLINE size_t observation_size(const kr_game *game) {
    return (size_t)(game->info.planes * board_area(game));
}

KR_INLINE int first_own_plane(const kr_game *game) {
    return SHARED_PLANES + (GAME_HAS_KINDS ? 2 * (game->info.piece_kinds - 1) : 0);
}

/* Fills the planes that come before the game's own. It overwrites `cells`. */
KR_INLINE void fill_shared_planes(const kr_game *game, int8_t *restrict cells, int viewer,
                                  int8_t *restrict planes) {
    int area = board_area(game);
    for (int plane = SHARED_PLANES; plane < first_own_plane(game); plane++) {
        int8_t piece = (int8_t)(3 + ((plane - SHARED_PLANES) ^ viewer));
        for (int cell = 0; cell < area; cell++) planes[plane * area + cell] = cells[cell] == piece;
    }
    if (GAME_HAS_KINDS) keep_owners(cells, area);
    int8_t own = (int8_t)(1 + viewer), opponent = (int8_t)(2 - viewer);
    for (int cell = 0; cell < area; cell++) planes[OWN_PLANE * area + cell] = cells[cell] == own;
    for (int cell = 0; cell < area; cell++)
        planes[OPPONENT_PLANE * area + cell] = cells[cell] == opponent;
    memset(planes + COLOUR_PLANE * area, viewer == 0, (size_t)area);
}

static inline void state_observe(const State *state, int viewer, int8_t *planes) {
    const kr_game *game = state_game(state);
    int8_t cells[KR_MAX_CELLS];
    state_board(state, cells);
    fill_shared_planes(game, cells, viewer, planes);
    state_planes(state, viewer, planes + first_own_plane(game) * board_area(game));
}

static inline void node_observe(const kr_game *game, const Node *node, int8_t *planes) {
    int8_t cells[KR_MAX_CELLS];
    int mover = node_mover(node);
    node_board(node, cells);
    fill_shared_planes(game, cells, mover, planes);
    node_planes(node, planes + first_own_plane(game) * board_area(game));
}

KR_INLINE void mask_moves(const kr_game *game, const int32_t *moves, int count, int8_t *mask) {
    memset(mask, 0, (size_t)game->info.actions);
    for (int i = 0; i < count; i++) mask[move_action((const Game *)game, moves[i])] = 1;
}

#if !GAME_HAS_MASK
static inline void state_mask(const State *state, int8_t *mask) {
    int32_t moves[MAX_MOVES];
    mask_moves(state_game(state), moves, state_moves(state, moves), mask);
}
#endif

/* The action may be any number. */
KR_INLINE int32_t move_named_by(const State *state, int64_t action) {
    bool exists = within(action, 0, state_game(state)->info.actions - 1);
    return exists ? action_move(state, (int)action) : KR_NO_MOVE;
}
