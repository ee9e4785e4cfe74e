/* The conditions and formulas by which the full search, given `reductions`, looks less deeply or
 * more. None of them can make up a forced win or loss. The benchmark `reductions` measures them
 * together, and steps.h has the Elo of single steps.
 *
 * Two usual ones are left out. Measured as there, razoring gives +11 Elo (-11 to 34),
 * and reductions by the policy -11 (-35 to 12). */
#pragma once

#include "base/bits.h"
#include "search/alphabeta/search.h"

enum { MIN_REDUCED_DEPTH = 3 };

KR_INLINE bool reaches_solver(const Search *search, int depth) {
    return GAME_SOLVES_ENDGAMES && search->solver &&
           depth >= node_plies_to_solve(&search->position.node);
}

/* A search to the end of the game stays exact. */
KR_INLINE bool is_selective(const Search *search, int depth) {
    return search->player.reductions && depth < node_plies_left(&search->position.node) &&
           !reaches_solver(search, depth);
}

KR_INLINE int twice_log2(int number) { return highest_bit((uint64_t)(number * number)); }

/* Late-move reduction: about 0.32 log2(depth) log2(move number) plies, leaving at least one. */
KR_INLINE int late_move_reduction(const Search *search, int depth, int tried) {
    if (depth < MIN_REDUCED_DEPTH || tried < 2 || !is_selective(search, depth)) return 0;
    return min_int((8 * twice_log2(depth) * twice_log2(tried + 1) + 50) / 100, depth - 2);
}

/* Late-move pruning: only 3 (depth + 1) moves are searched, unless all of those lose. */
KR_INLINE bool prunes_late_moves(const Search *search, int depth, const Best *best) {
    return best->tried >= 3 * (depth + 1) && best->score > -KR_MAX_SCORE &&
           is_selective(search, depth);
}

/* One-reply extension: an only move costs no depth, as long as quiescence keeps some room. */
KR_INLINE int one_reply_extension(const Search *search, int depth, Tactics tactics) {
    return tactics.count == 1 && search->position.ply + depth + 4 < search->deepest_ply &&
           is_selective(search, depth);
}

/* Whether an estimate may settle a node: only one with a null window, far from any forced result.
 */
KR_INLINE bool is_prunable(const Search *search, int depth, int32_t alpha, int32_t beta) {
    return is_selective(search, depth) && beta == alpha + 1 && abs(beta) <= KR_MAX_SCORE / 2;
}

/* The table saves an evaluation and a search for threats. Without those a probe costs more. */
KR_INLINE bool probes_in_quiescence(const Search *search) {
    return GAME_HAS_THREATS && search->player.reductions;
}

/* Futility pruning: near the horizon, a static evaluation far enough above beta is taken to hold.
 * It gains only in a game whose tactics have first ruled out threats. */
KR_INLINE bool tries_futility(int depth) { return GAME_HAS_THREATS && depth <= 6; }

KR_INLINE int32_t futility_margin(const Search *search, int depth) {
    return min_int(search->player.scale / 7, KR_MAX_SCORE / 8) * depth;
}

/* Buro's ProbCut: a null window is settled by a shallow search that lands this far beyond it. That
 * search's error can grow fivefold through a game, yet margins fitted to it play no better than
 * this fixed one. */
KR_INLINE int32_t probcut_margin(const Search *search) {
    return min_int(search->player.scale / 8, KR_MAX_SCORE / 4);
}

/* About half, and of the same parity, since scores swing between odd depths and even ones. */
KR_INLINE int probcut_depth(int depth) { return depth / 4 * 2 + depth % 2; }
