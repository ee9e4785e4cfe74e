/* The fixed evaluation of k-in-a-row: the sum of the line scores, overruled by the threats that
 * decide a game given whose turn it is. */
#pragma once

#include "games/mnk/tactics.h"

enum {
    DECIDED = 100000,
    A_PLY_LATER = 5000,
    /* What the opponent may have. */
    FOUR_AND_THREE = 5300,
    TWO_THREES = 7300,
    TWO_THREES_AGAINST_FOURS = 1300, /* the mover's fours may break it up */
    /* What the mover gets back for having to answer. */
    BLOCKED_FOUR = 675,
    BLOCKED_THREE = 275,
    /* With gravity, a winning cell that is out of reach. */
    GOOD_ROW = 530,
    BAD_ROW = 70
};

/* Connect6's mover is about to add stones, and Gomoku's sums already favour the mover too much. */
KR_INLINE int32_t tempo(const Game *game) { return game->gravity ? 0 : game->p > 1 ? 140 : -315; }

KR_INLINE int32_t line_total(const Node *node, int player, int what) {
    return (int32_t)node->totals.scores[4 * player + what];
}

KR_INLINE int32_t lines_for(const Node *node, int mover) {
    return tempo(game_of(&node->state)) + line_total(node, mover, AS_MOVER) -
           line_total(node, !mover, AS_OPPONENT);
}

/* With gravity, winning cells that are out of reach decide the endgame. As columns fill, the
 * first player gets the odd rows and the second the even ones. */
static int32_t hanging_threats(const Node *node, int player) {
    if (!has_threat(node, player, NEEDS_ONE)) return 0;
    int32_t cells[MAX_MOVES], score = 0;
    for (int i = threat_cells(node, player, NEEDS_ONE, cells); i-- > 0;)
        score += row_of(game_of(&node->state), cells[i]) % 2 == player ? GOOD_ROW : BAD_ROW;
    return score;
}

static int32_t node_heuristic(Node *node) {
    const Game *game = game_of(&node->state);
    int32_t moves[MAX_MOVES];
    node_prepare(node);
    Tactics tactics = node_tactics(node, moves);
    int mover = node_mover(node), opponent = !mover;
    int32_t lines = lines_for(node, mover);
    if (tactics.verdict == WON) return lines + DECIDED - A_PLY_LATER * tactics.plies;
    if (tactics.verdict == LOST) return lines - DECIDED + A_PLY_LATER * tactics.plies;
    if (game->gravity)
        return lines + hanging_threats(node, mover) - hanging_threats(node, opponent);
    if (!is_gomoku_like(game)) return lines;

    int opposing_threes = line_total(node, opponent, OPEN_THREES);
    if (tactics.verdict == FORCED) /* the mover spends its turn on the block */
        return BLOCKED_FOUR - lines_for(node, opponent) - (opposing_threes ? FOUR_AND_THREE : 0);
    if (legal_threat_moves(node, MAKES_OPEN_FOUR, moves)) return lines + DECIDED - A_PLY_LATER * 3;
    if (opposing_threes > 1)
        return lines - (has_threat(node, mover, NEEDS_TWO) ? TWO_THREES_AGAINST_FOURS : TWO_THREES);
    if (opposing_threes) /* the mover must answer, so the opponent partly keeps the move */
        return BLOCKED_THREE + (7 * lines - 9 * lines_for(node, opponent)) / 16;
    return lines;
}
