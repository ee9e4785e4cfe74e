/* Where the full search, given `reductions`, looks less deeply or more. None of it can make up a
 * forced win or loss. The numbers were chosen by matches at equal time. */
#pragma once

#include "base/bits.h"
#include "search/search.h"
#include "search/tactics.h"

enum { REDUCED_DEPTH = 3 };

static int32_t search_interior(Search *search, int depth, int32_t alpha, int32_t beta);

KR_INLINE bool reaches_solver(const Search *search, int depth) {
#ifdef SOLVES_ENDGAMES
    return search->solver && depth >= node_plies_to_solve(&search->walker.node);
#else
    return (void)search, (void)depth, false;
#endif
}

/* A search to the end of the game stays exact. */
KR_INLINE bool is_selective(const Search *search, int depth) {
    return search->player.reductions && depth < node_plies_left(&search->walker.node) &&
           !reaches_solver(search, depth);
}

KR_INLINE int twice_log(int number) { return highest_bit((uint64_t)(number * number)); }

/* The plies by which a move is first searched less deeply, when so many came before it. */
KR_INLINE int reduction(const Search *search, int depth, int tried) {
    if (depth < REDUCED_DEPTH || tried < 2 || !is_selective(search, depth)) return 0;
    return min_int((8 * twice_log(depth) * twice_log(tried + 1) + 50) / 100, depth - 2);
}

/* Whether the moves that are left go unsearched. They never do while all the others lose. */
KR_INLINE bool is_too_late(const Search *search, int depth, int tried, int32_t best) {
    return tried >= 3 * (depth + 1) && best > -KR_MAX_SCORE && is_selective(search, depth);
}

/* An only move costs no depth, as long as quiescence keeps some room. */
KR_INLINE int extension(const Search *search, int depth, Tactics tactics) {
    return tactics.count == 1 && search->walker.ply + depth + 4 < search->deepest_ply &&
           is_selective(search, depth);
}

/* Buro's ProbCut: a null window is settled by a search of half the depth that lands far from it. */
KR_INLINE Bound likely_bound(Search *search, int depth, int32_t alpha, int32_t beta) {
    if (depth < REDUCED_DEPTH || beta > alpha + 1 || abs(beta) > KR_MAX_SCORE / 2) return MISSING;
    bool above = evaluate(&search->walker) >= beta;
    int32_t margin = min_int(search->player.scale / 8, KR_MAX_SCORE / 4);
    int32_t bar = above ? alpha + margin : alpha - margin;
    int32_t score = search_interior(search, depth / 4 * 2 + depth % 2, bar, bar + 1);
    search->line_ends[search->walker.ply] = search->walker.ply;
    return above != (score > bar) ? MISSING : above ? AT_LEAST : AT_MOST;
}
