/* The scores of games that are decided. All lie beyond those of any evaluator. */
#pragma once

#include "base/api.h"

enum {
    INFINITE = KR_WIN + 1,
    BEST_MARGIN = KR_MAX_SCORE + KR_MAX_MARGIN,
    USE_EVALUATOR = INT32_MIN /* not a score: the evaluator must judge the position */
};

/* Where only the result counts, a sooner win is better. */
KR_INLINE int32_t score_by_distance(int winner, int player, int ply) {
    return winner == KR_NOBODY ? 0 : winner == player ? KR_WIN - ply : ply - KR_WIN;
}

/* Where there are points, a wider win is better. */
KR_INLINE int32_t score_by_margin(int margin) {
    return margin + ((margin > 0) - (margin < 0)) * KR_MAX_SCORE;
}

KR_INLINE int margin_by_score(int32_t score) {
    return score - ((score > 0) - (score < 0)) * KR_MAX_SCORE;
}

KR_INLINE int winner_by_margin(int first_players_margin) {
    return first_players_margin == 0 ? KR_NOBODY : first_players_margin < 0;
}

/* Moves a win or a loss `plies` nearer. */
KR_INLINE int32_t bring_win_nearer(int32_t score, int plies) {
    return score > BEST_MARGIN ? score + plies : score < -BEST_MARGIN ? score - plies : score;
}
