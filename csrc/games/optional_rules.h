/* Rules that only some games have, and quicker ways to do what games/rules.h already allows. */
#pragma once

#include "base/random.h"
#include "games/rules.h"
#include "games/types.h"

/* The result has a margin. By default the score is 1, 0 or -1. */
#ifndef GAME_HAS_POINTS
#define GAME_HAS_POINTS 0
#endif
GAME_API double state_score(const State *state); /* the first player's less the second's */

/* A game may start from any board. */
#ifndef GAME_CAN_ARRANGE
#define GAME_CAN_ARRANGE 0
#endif
/* `lead` is the first player's, in points that the board does not show. Gives why the position
 * cannot occur, or NULL. */
GAME_API const char *state_arrange(State *state, const int8_t *cells, int to_move, int lead);

/* The seed of state_start decides chance events. It needs a node of its own, which hides them. */
#ifndef GAME_HAS_CHANCE
#define GAME_HAS_CHANCE 0
#endif

/* A board may show a 3: a marker that belongs to neither player. Evaluators see an empty cell. */
#ifndef GAME_HAS_MARKERS
#define GAME_HAS_MARKERS 0
#endif

/* A board may show further kinds of piece, as kr_game_info.piece_kinds says. Evaluators other than
 * a residual network see only whose they are. A game with a node of its own has to ask for this. */
#ifndef GAME_HAS_KINDS
#define GAME_HAS_KINDS (!GAME_HAS_NODE && !GAME_HAS_MARKERS && !GAME_PLACES_STONES)
#endif

/* Every move puts one stone on an empty cell, where it stays. */
#ifndef GAME_PLACES_STONES
#define GAME_PLACES_STONES 0
#endif
GAME_API int state_move_cell(const State *state, int32_t legal_move);

/* Actions have numbers of their own, below kr_game_info.actions. By default a move is its own
 * action. With this, a move may be any number below 2^23 whose
 * bits in KR_OUTPUT_MASK are below kr_game_info.outputs, unless it is a forced pass. */
#ifndef GAME_NUMBERS_ACTIONS
#define GAME_NUMBERS_ACTIONS 0
#endif
GAME_API int move_action(const Game *game, int32_t move);
GAME_API int32_t action_move(const State *state, int action); /* KR_NO_MOVE if it names none */
/* Under one of the game's symmetries. By default an action that is a cell's number goes where that
 * cell goes, and any other stays. */
GAME_API int action_image(const Game *game, int symmetry, int action);

/* A quicker way to the mask of legal actions than through state_moves. */
#ifndef GAME_HAS_MASK
#define GAME_HAS_MASK 0
#endif
GAME_API void state_mask(const State *state, int8_t *mask); /* of a game that is not over */

/* With small options, only the start of a State is ever used. Copies and environments take less. */
#ifndef GAME_SIZES_STATES
#define GAME_SIZES_STATES 0
#endif
GAME_API size_t state_bytes(const Game *game);

/* The opening may trade colours between the seats. By default seat 0 keeps colour 0. */
#ifndef GAME_SWAPS_SEATS
#define GAME_SWAPS_SEATS 0
#endif
GAME_API int state_seat(const State *state, int colour); /* which seat has that colour now */

/* Quicker or better random moves than a uniform draw from state_moves. A style is one of
 * KR_UNIFORM, KR_CAREFUL and KR_LIGHT. */
#ifndef GAME_HAS_PLAYOUTS
#define GAME_HAS_PLAYOUTS 0
#endif
GAME_API int32_t state_random_move(const State *state, Random *random, int style);
/* Finishes a copy of the game with uniformly random moves, and gives the winner. */
GAME_API int state_playout(const State *state, Random *random, MoveLog *log);
