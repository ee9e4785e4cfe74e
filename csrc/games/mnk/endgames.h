/* Lets a search with a clock call on Connect Four's solver, which is many times as fast. */
#pragma once

#include "games/mnk/node.h"
#include "games/mnk/solver.h"

enum { SOLVER_LEAD = 18, SOLVED_LEAF_PLIES = 0 };

/* The solver keeps its table from move to move, so only a timed search, which varies anyway, may
 * use it. */
KR_INLINE bool uses_endgame_solver(const Game *game, const kr_player *player) {
    return fits_columns(game) && player->seconds > 0 && !player->game_options[OPTION_RADIUS];
}

KR_INLINE void solver_clear(Solver *solver) { (void)solver; }
KR_INLINE int node_plies_to_solve(const Node *node) { return node_plies_left(node); }

/* The search's score for one of the solver's. */
KR_INLINE int32_t score_of_stones(const Node *node, int stones) {
    int end = node->state.plies - node->root_plies, empties = node_plies_left(node);
    if (stones > 0) return KR_WIN - (end + 1 + 2 * ((empties + 1) / 2 - stones));
    return stones < 0 ? end + 2 + 2 * (empties / 2 + stones) - KR_WIN : 0;
}

static int32_t node_solve(const Node *node, Solver *solver, int32_t alpha, int32_t beta,
                          Budget *budget) {
    int high = node_plies_left(node) / 2 + 2, low = -high;
    while (low + 1 < high && score_of_stones(node, low + 1) <= alpha) low++;
    while (high - 1 > low && score_of_stones(node, high - 1) >= beta) high--;
    int32_t move;
    solver->columns.budget = budget;
    return score_of_stones(node, solve_columns(&solver->columns, &node->state, low, high, &move));
}
