/* The conditions and formulas by which the full search, given `reductions`, looks less deeply or
 * more. None of them can make up a forced win or loss. The benchmark `reductions` measures them
 * together, and steps.h has the Elo of single steps.
 *
 * The steps for a game that trusts its static values gain 85 Elo (60 to 110) together.
 *
 * Elsewhere two usual ones are left out. Measured as there, razoring gives +11 Elo (-11 to 34),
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

/* Late-move reduction: about 0.32 log2(depth) log2(move number) plies, leaving at least one. Where
 * values are trusted, the move's number counts for less, and each tanh(1) by which it falls short
 * of alpha costs 3.3 log2(depth) plies. */
KR_INLINE int late_move_reduction(const Search *search, int depth, const Best *best) {
    if (depth < MIN_REDUCED_DEPTH || best->tried < 2 || !is_selective(search, depth)) return 0;
    int hundredths = (GAME_TRUSTS_VALUES ? 3 : 8) * twice_log2(best->tried + 1);
    if (GAME_TRUSTS_VALUES)
        hundredths += (int)min_int64(166 * (int64_t)best->shortfall / search->player.scale, 1000);
    return min_int((hundredths * twice_log2(depth) + 50) / 100, depth - 2);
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

KR_INLINE int32_t value_error(const Search *search) {
    return node_value_error(&search->position.node, search->player.scale);
}

/* Futility pruning: near the horizon, a static evaluation far enough above beta is taken to hold.
 * It gains only where values are trusted, or the game's tactics have first ruled out threats. */
KR_INLINE bool tries_futility(int depth) {
    return GAME_TRUSTS_VALUES ? depth <= 5 : GAME_HAS_THREATS && depth <= 6;
}

KR_INLINE int32_t futility_margin(const Search *search, int depth) {
    if (GAME_TRUSTS_VALUES) return value_error(search) * (5 + 3 * depth) / 9;
    return min_int(search->player.scale / 7, KR_MAX_SCORE / 8) * depth;
}

/* Razoring: where values are trusted, so is one that falls this far short of alpha. */
KR_INLINE int32_t razor_margin(const Search *search, int depth) {
    return futility_margin(search, depth) * 5 / 4;
}

/* A move whose futility is known is not even played, unless all before it lose. */
KR_INLINE bool prunes_weak_move(const Search *search, int depth, const Best *best) {
    return best->tried && tries_futility(depth - 1) &&
           best->shortfall >= futility_margin(search, depth - 1) && best->score > -KR_MAX_SCORE &&
           abs(best->alpha) <= KR_MAX_SCORE / 2 && is_selective(search, depth);
}

/* Buro's ProbCut: a null window is settled by a shallow search that lands this far beyond it. */
KR_INLINE int32_t probcut_margin(const Search *search, int depth) {
    if (GAME_TRUSTS_VALUES) return value_error(search) * (43 + depth) / 80;
    return min_int(search->player.scale / 8, KR_MAX_SCORE / 4);
}

/* About half, and of the same parity, since scores swing between odd depths and even ones. */
KR_INLINE int probcut_depth(int depth) { return depth / 4 * 2 + depth % 2; }
