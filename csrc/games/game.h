/* The family that this unit is compiled for, with every part of games/contract.h defined. Shared
 * code includes this file, and never a family's own. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "games/default_node.h"
#include "games/defaults.h"

_Static_assert((int)MAX_FEATURES <= (int)KR_MAX_FEATURES, "callers leave room for KR_MAX_FEATURES");

KR_INLINE const kr_game *state_game(const State *state) { return ((const kr_state *)state)->game; }

KR_INLINE bool game_over(const State *state) { return state_view(state).over; }

/* NULL without memory. Free it with free. */
static inline State *state_new(const kr_game *game) {
    State *state = calloc(1, sizeof *state);
    if (state) ((kr_state *)state)->game = game;
    return state;
}

KR_INLINE void state_restart(State *state, uint64_t seed) {
    state_start(state, (const Game *)state_game(state), seed);
}

/* Plays a move that may be any number. An illegal one changes nothing. */
static inline int state_try(State *state, int32_t move) {
    if (game_over(state) || state_refusal(state, move)) return KR_ILLEGAL_MOVE;
    state_play(state, move);
    return KR_OK;
}

/* How a player's search wants its node. */
static inline NodeOptions node_options(const kr_player *player, Tracking tracking) {
    bool selective = player->method == KR_FULL || player->method == KR_EVALUATOR_MCTS ||
                     player->style == KR_LIGHT;
    NodeOptions options = {tracking, player->heuristic, selective, {0}};
    memcpy(options.game_options, player->game_options, sizeof options.game_options);
    return options;
}

static inline bool has_node_options(const kr_game *game, const kr_player *player) {
    return within(player->heuristic, 0, game->info.heuristics - 1);
}

/* Turns a board into the one that evaluators see. */
KR_INLINE void keep_owners(int8_t *cells, int area) {
    for (int cell = 0; (GAME_HAS_MARKERS || GAME_HAS_KINDS) && cell < area; cell++)
        cells[cell] = piece_owner(cells[cell]);
}

KR_INLINE void node_pieces(const Node *node, int area, int8_t *cells) {
    node_board(node, cells);
    keep_owners(cells, area);
}
