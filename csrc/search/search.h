/* What one thread of a search works with. */
#pragma once

#include "search/table.h"
#include "search/walker.h"

/* A family that defines SOLVES_ENDGAMES lets the full search call on its exact solver, with:
 *
 *   SOLVER_LEAD   a solve costs about as much as a search of this many fewer plies
 *   bool wants_solver(const Game *, const kr_player *)
 *   Solver *solver_new_small(const Game *), and solver_free
 *   void solver_forget(Solver *)
 *   int node_plies_to_solve(const Node *)   the depth that a solve stands for
 *   int32_t node_solve(const Node *, Solver *, int32_t alpha, int32_t beta, Budget *)
 */

enum { CLAIMS = 4096 };

/* What the threads of a search share during one pass over the root. */
typedef struct {
    kr_stop recall;
    _Atomic uint32_t claims[CLAIMS]; /* the moves being searched, by their hashes */
    atomic_int next_move;            /* of the root, where threads share it out */
    _Atomic int32_t best_score;      /* likewise */
} Team;

typedef struct {
    kr_player player;
    Budget budget;
    Table table;     /* the first thread owns it */
    Team *team;      /* NULL while it works alone */
    int deepest_ply; /* that quiescence may reach; 0 when it is off */
    Walker walker;
#ifdef SOLVES_ENDGAMES
    Solver *solver; /* NULL where the search may not look past its horizon */
#endif
    int32_t killers[KR_MAX_PLY][2];
    int32_t history[2][MOVE_SLOTS];
    int line_ends[KR_MAX_PLY + 1]; /* the best line from ply p is lines[p][p..line_ends[p]) */
    int32_t lines[KR_MAX_PLY + 1][KR_MAX_PLY];
} Search;

KR_INLINE bool has_budget(const kr_player *player) { return player->nodes || player->seconds > 0; }
