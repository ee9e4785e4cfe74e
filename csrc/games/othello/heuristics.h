/* The fixed evaluations of Othello: our own, and those of the published opponents. */
#pragma once

#include "games/othello/rules.h"

/* Van Eck and van Wezel's weights, and the Othello League's times 100. */
static const int POSITIONAL_WEIGHTS[SQUARE_KINDS] = {100, -20, 10, 5, -50, -2, -2, -1, -1, -1};
static const int LEAGUE_WEIGHTS[SQUARE_KINDS] = {100, -25, 10, 5, -25, 1, 1, 5, 2, 1};

KR_INLINE int lead_on(Board board, uint64_t squares) {
    return count_bits(board.own & squares) - count_bits(board.other & squares);
}

KR_INLINE int32_t weighted_squares(Board board, const int weights[SQUARE_KINDS]) {
    int32_t sum = 0;
    for (int kind = 0; kind < SQUARE_KINDS; kind++)
        sum += weights[kind] * lead_on(board, SQUARES_OF_KIND[kind]);
    return sum;
}

/* Van Eck and van Wezel's players count discs from here on. */
KR_INLINE bool is_endgame(Board board) {
    return 5 * count_bits(board.own | board.other) >= 4 * CELLS ||
           !(empty_squares(board) & CORNERS);
}

/* In units of 1/10,000, which keep any two of the fractions apart. */
static int32_t mobility_score(Board board) {
    int own = count_bits(moves_of(board)), other = count_bits(moves_of(passed(board)));
    return 100000 * lead_on(board, CORNERS) + 10000 * (own - other) / max_int(own + other, 1);
}

/* Only the mover's discs count: first the stable ones, then all. */
static int32_t stability_score(Board board) {
    return 100 * count_bits(stable_discs(board.own, board.other, true)) + count_bits(board.own);
}

/* Moves now, room for moves later, corners and what they anchor, and the squares that give a corner
 * away. `legal` has the mover's moves. */
static int32_t tuned_score(Board board, uint64_t legal) {
    uint64_t empty = empty_squares(board), replies = moves_of(passed(board));
    uint64_t risky = with_neighbours(empty & CORNERS);
    int own = count_bits(legal), other = count_bits(replies), empties = count_bits(empty);
    int32_t score = 1900 * (own - other) / (own + other + 6);
    score += 25 * (count_bits(with_neighbours(board.other) & empty) -
                   count_bits(with_neighbours(board.own) & empty));
    score -= 20 * lead_on(board, with_neighbours(empty));
    score += 250 * (legal & CORNERS ? 1 : 0) - 120 * count_bits(replies & CORNERS);
    score -= (200 + 8 * empties) * lead_on(board, risky & SQUARES_OF_KIND[4]);
    score -= (40 + 2 * empties) * lead_on(board, risky & SQUARES_OF_KIND[1]);
    score += (200 + 14 * empties) * lead_on(board, CORNERS);
    score += 40 * lead_on(board, SQUARES_OF_KIND[2] | SQUARES_OF_KIND[3]);
    if (~empty & CORNERS)
        score += 70 * (count_bits(stable_discs(board.own, board.other, false)) -
                       count_bits(stable_discs(board.other, board.own, false)));
    return score + 4 * max_int(12 - empties, 0) * disc_lead(board);
}
