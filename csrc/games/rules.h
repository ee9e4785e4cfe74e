/* All that a new game must supply: two structs, one constant and eight functions.
 *
 * A game is one C file, which includes this one as "games/rules.h", and then defines:
 *
 *   struct Game    its options. The first member is a kr_game
 *   struct State   a position, with the history that state_undo needs. The first member is a
 *                  kr_state, whose `game` the library has set. A State holds no other pointer, so
 *                  that it can be copied as bytes
 *   MAX_MOVES      a constant: the largest max_moves, with any options. It is at most 1024
 *
 * The two players are 0, who moves first, and 1. Turns need not alternate. The board has at most
 * KR_MAX_CELLS cells, and a cell's number is row * width + column. A move is a number from 0. Where
 * a move is a cell, give it the cell's number, and where a cell has n moves, n * cell and on. A
 * search takes two positions to be the same if their boards and their players to move are.
 *
 * Options are whole numbers, as in game.c:6x5. To give them names and defaults, define the macro
 * GAME_OPTIONS as text such as "width=8 height=8".
 *
 * games/contract.h lists what a game may add later, such as a score or a heuristic. */
#pragma once

#include "games/board.h"

/* A game is compiled in one unit with the searches, so that they can inline its functions. */
#define GAME_API static __attribute__((unused))

typedef struct Game Game;
typedef struct State State;

/* Checks the options, stores them, and returns KR_OK or KR_BAD_ARGUMENT. `game` starts as zeros,
 * and is read-only afterwards. These fields of its kr_game's `info` must be set:
 *
 *   width, height   of the board
 *   max_moves       the most legal moves in a position, at most MAX_MOVES
 *   max_plies       the most moves in a game
 *
 * These get defaults if they are left at 0:
 *
 *   actions         how many move numbers there are; by default max_moves
 *   piece_kinds     how many kinds of piece each player has; by default 1
 *   symmetries      MIRROR_SYMMETRY, HALF_TURN_SYMMETRY, RECTANGLE_SYMMETRY or SQUARE_SYMMETRY,
 *                   which help the learners. If moves are not cells, they need action_image */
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

/* Writes every cell: 0 if it is empty, 1 for the first player's piece, 2 for the second's.
 * Higher numbers are further kinds of piece, odd for the first player. */
GAME_API void state_board(const State *state, int8_t *cells);
