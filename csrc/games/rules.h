/* All that a new game must supply: two structs, one constant and eight functions.
 *
 * A game's header includes this file, and then defines:
 *
 *   struct Game    its options. The first member is a kr_game
 *   struct State   a position, with the history that state_undo needs. The first member is a
 *                  kr_state, whose `game` the library has set. A State holds no other pointer, so
 *                  that it can be copied as bytes
 *   MAX_MOVES      an enum constant: the largest max_moves, with any options
 *
 * The two players are 0, who moves first, and 1. Turns need not alternate. The board has at most
 * KR_MAX_CELLS cells, and a cell's number is row * width + column. A move is a number below the
 * game's max_moves, which is at most 1024. Where a move is a cell, give it the cell's number. A
 * search takes two positions to be the same if their boards and their players to move are.
 *
 * tests/games/domineering.h is an example. games/contract.h lists what a game may add later, such
 * as a score, chance, other numbers for its moves, or a heuristic. */
#pragma once

#include "games/types.h"

/* A game is compiled in one unit with the searches, so that they can inline its functions. */
#define GAME_API static __attribute__((unused))

typedef struct Game Game;
typedef struct State State;

/* Checks the options, stores them, and returns KR_OK or KR_BAD_ARGUMENT. `game` starts as zeros,
 * and is read-only afterwards. These fields of its kr_game's `info` must be set:
 *
 *   width, height   of the board
 *   max_moves       how many move numbers there are, at most MAX_MOVES
 *   max_plies       the most moves in a game
 *
 * The others get defaults if they are left at 0. Setting `symmetries` to MIRROR_SYMMETRY,
 * RECTANGLE_SYMMETRY or SQUARE_SYMMETRY helps the learners, if moves are cells. */
GAME_API int game_init(Game *game, const int32_t *options, int count);

/* Sets up the starting position. A game without chance ignores the seed. */
GAME_API void state_start(State *state, const Game *game, uint64_t seed);

/* Lists the legal moves, and returns their count. It is called only while the game goes on, and
 * must find at least one, so a player who cannot move needs a pass. */
GAME_API int state_moves(const State *state, int32_t *moves);

/* Returns NULL if state_moves lists `move`, which may be any number. Otherwise returns the reason,
 * which users read after "is illegal: ". OFF_BOARD and OCCUPIED are two common reasons. */
GAME_API const char *state_refusal(const State *state, int32_t move);

/* Plays a move that is known to be legal. */
GAME_API void state_play(State *state, int32_t legal_move);

/* Takes back the last move. It is called only if there is one. */
GAME_API void state_undo(State *state);

/* Returns these fields of a kr_view:
 *
 *   to_move   0 or 1
 *   over      whether the game has ended
 *   winner    0 or 1, or KR_NOBODY in a drawn or unfinished game
 *   plies     the moves played so far */
GAME_API kr_view state_view(const State *state);

/* Writes every cell: 0 if it is empty, 1 for the first player's piece, 2 for the second's. */
GAME_API void state_board(const State *state, int8_t *cells);
