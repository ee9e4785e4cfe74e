/* A game's exact solver, and how the searches use it. */
#pragma once

#include "base/budget.h"
#include "games/node.h"

/* It serves the games that set kr_game_info.solvable. */
#ifndef GAME_HAS_SOLVER
#define GAME_HAS_SOLVER 0
#endif
typedef struct Solver Solver;
/* Its table takes no more than `bytes`, which is at least MIN_SOLVER_BYTES. NULL without memory. */
GAME_API Solver *solver_new(const Game *game, size_t bytes);
GAME_API void solver_free(Solver *solver);
/* Gives the score if it is between `low` and `high`, and otherwise a bound beyond that side. */
GAME_API void solver_solve(Solver *solver, const State *state, int low, int high, Budget *budget,
                           kr_solution *solution);
GAME_API bool state_is_small(const State *state); /* whether a solve could end within hours */

enum { MIN_SOLVER_BYTES = 4 << 20, DEFAULT_SOLVER_BYTES = 128 << 20 };

/* The solver's table lasts, and what it has proved of the early positions can be kept as a book. */
#ifndef GAME_HAS_BOOK
#define GAME_HAS_BOOK 0
#endif
GAME_API void solver_read_book(Solver *solver, const kr_book_entry *entries, int count);
/* Gives the number of entries, as kr_solver_book does. */
GAME_API int solver_write_book(const Solver *solver, int plies, kr_book_entry *entries, int room);

/* The solver takes advice, and threads can share its work. */
#ifndef GAME_SHARES_SOLVER
#define GAME_SHARES_SOLVER 0
#endif
GAME_API void solver_set_advisor(Solver *solver, Advisor advisor);
/* A solver for one more thread, with the same table; or NULL. They are cleared together. If they
 * solve one position at once they divide the work, and the first to finish has the answer. */
GAME_API Solver *solver_clone(Solver *solver);

/* Alpha-beta may call the solver. The constant SOLVER_LEAD says that a solve costs about as much
 * as a search of so many fewer plies. In a game with points, a selective search may solve its
 * leaves within SOLVED_LEAF_PLIES of the end; 0 is never. */
#ifndef GAME_SOLVES_ENDGAMES
#define GAME_SOLVES_ENDGAMES 0
#endif
GAME_API bool uses_endgame_solver(const Game *game, const kr_player *player);
GAME_API void solver_clear(Solver *solver);         /* comes before each search and each solve */
GAME_API int node_plies_to_solve(const Node *node); /* the depth that a solve stands for */
/* The score for the mover, as a search would give it in this window. */
GAME_API int32_t node_solve(const Node *node, Solver *solver, int32_t alpha, int32_t beta,
                            Budget *budget);
