/* The selective search near the end of a game with points, where the solver is the best evaluator.
 *
 * A solved leaf gets a score in the evaluator's units, and not that of a forced result. Otherwise
 * it would outweigh every estimate, and the losing side would search all its reduced moves again.
 */
#pragma once

#include "search/alphabeta/search.h"

enum {
    LEAF_SOLVER_LEAD =
        3, /* a leaf's solve costs about as much as a search of so many fewer plies */
    POINTS_PER_SCALE = 8
};

KR_INLINE bool solves_leaves(const Search *search) {
    return SOLVED_LEAF_PLIES > 0 && search->solver && search->player.reductions;
}

KR_INLINE bool is_solved_leaf(const Search *search, int depth) {
    return solves_leaves(search) && node_plies_to_solve(&search->position.node) <=
                                        min_int(SOLVED_LEAF_PLIES, depth + LEAF_SOLVER_LEAD);
}

/* The widest margin that is worth no more than a score, when a point is worth `unit`. */
KR_INLINE int margin_within(int32_t score, int32_t unit) {
    int most = min_int(KR_MAX_MARGIN, KR_MAX_SCORE / unit);
    return (clamp_int(score, -most * unit, most * unit) + most * unit) / unit - most;
}

KR_NOINLINE int32_t solved_leaf_value(Search *search, int32_t alpha, int32_t beta) {
    int32_t unit = clamp_int(search->player.scale / POINTS_PER_SCALE, 1, KR_MAX_SCORE / 256);
    int low = margin_within(alpha, unit), high = max_int(-margin_within(-beta, unit), low + 1);
    int32_t score = node_solve(&search->position.node, search->solver, score_by_margin(low),
                               score_by_margin(high), &search->budget);
    return unit * margin_by_score(score);
}
