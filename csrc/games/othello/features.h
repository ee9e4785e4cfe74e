/* What a model learns about an Othello position beside its discs: each player's moves, by number
 * and by kind of square, its discs that touch an empty square, how near it is to taking every disc,
 * and how many squares are left. */
#pragma once

#include "games/othello/heuristics.h"

enum {
    MOVE_COUNTS = 0,                            /* 0 to 31 or more */
    MOVE_KINDS = 32,                            /* one for each move */
    FRONTIER_SIZES = MOVE_KINDS + SQUARE_KINDS, /* 0 to 64 */
    EMPTY_COUNTS = FRONTIER_SIZES + 65,         /* 0 to 64; the mover's alone */
    SURVIVORS = EMPTY_COUNTS + 65,              /* 0 to FEW_DISCS */
    FEW_DISCS = 7,
    LISTED_KINDS = 5, /* of square; moves away from the rim and the corners are too alike */
    MAX_FEATURES = 2 * (MAX_MOVES + 3) + 1
};
_Static_assert(SURVIVORS + FEW_DISCS < OWNED_FEATURES, "a player's features must fit its half");

KR_INLINE int phase_of(Board board, int parts) {
    int ply = max_int(CELLS - 5 - count_bits(empty_squares(board)), 0);
    int slice = ply * (PHASES * PHASE_SLICES) / (CELLS - 4);
    return slice * parts / PHASE_SLICES;
}

/* The fewest discs that a move leaves to the opponent. Good play keeps few discs, and a model that
 * cannot see this number loses all of them to a greedy opponent. */
KR_INLINE int fewest_survivors(Board board, uint64_t legal) {
    int most = 0;
    for (; legal; legal &= legal - 1)
        most = max_int(most, count_bits(flips(board.own, board.other, lowest_bit(legal))));
    return count_bits(board.other) - most;
}

KR_INLINE int list_features(Board board, uint64_t legal, int16_t *features) {
    uint64_t empty = empty_squares(board), frontier = with_neighbours(empty);
    uint64_t listed_squares = 0;
    for (int kind = 0; kind < LISTED_KINDS; kind++) listed_squares |= SQUARES_OF_KIND[kind];
    int count = 0;
    features[count++] = (int16_t)(EMPTY_COUNTS + count_bits(empty));
    for (int first = 0; first <= OWNED_FEATURES; first += OWNED_FEATURES) {
        if (first) legal = moves_of(board = passed(board));
        features[count++] = (int16_t)(first + MOVE_COUNTS + min_int(count_bits(legal), 31));
        features[count++] = (int16_t)(first + FRONTIER_SIZES + count_bits(board.own & frontier));
        if (count_bits(board.other) <= FEW_DISCS)
            features[count++] = (int16_t)(first + SURVIVORS + fewest_survivors(board, legal));
        for (legal &= listed_squares; legal; legal &= legal - 1)
            features[count++] = (int16_t)(first + MOVE_KINDS + kind_of_square(lowest_bit(legal)));
    }
    return count;
}

/* The weights of one player's features. Counting the moves of each kind needs no branch. */
KR_INLINE int32_t players_feature_sum(Board board, uint64_t legal, const int16_t *weights) {
    uint64_t frontier = with_neighbours(empty_squares(board));
    int32_t sum = weights[MOVE_COUNTS + min_int(count_bits(legal), 31)] +
                  weights[FRONTIER_SIZES + count_bits(board.own & frontier)];
    if (UNLIKELY(count_bits(board.other) <= FEW_DISCS))
        sum += weights[SURVIVORS + fewest_survivors(board, legal)];
    for (int kind = 0; kind < LISTED_KINDS; kind++)
        sum += weights[MOVE_KINDS + kind] * count_bits(legal & SQUARES_OF_KIND[kind]);
    return sum;
}

KR_INLINE int32_t feature_sum(Board board, uint64_t legal, const int16_t *weights) {
    return weights[EMPTY_COUNTS + count_bits(empty_squares(board))] +
           players_feature_sum(board, legal, weights) +
           players_feature_sum(passed(board), moves_of(passed(board)), weights + OWNED_FEATURES);
}
