/* The solver's last few plies, which have most of its nodes. They use no table.
 *
 * Scores are final margins, with empty squares given to the winner. Every search has the null
 * window (alpha, alpha + 1): a score above alpha is a lower bound, and any other an upper bound. */
#pragma once

#include "games/othello/rules.h"

enum {
    NO_SCORE = -CELLS - 1,
    MOVEGEN_EMPTIES = 5, /* from here up, listing the legal moves and the stability cutoff pay */
    SHALLOW_EMPTIES = 6
};

/* By a full line's own discs and a place in it: how many a move there turns. */
#define TURNED_UP(own, x) ((own) >> (x + 1) ? __builtin_ctz((own) >> (x + 1) | 256) : 0)
#define TURNED_DOWN(own, x)                                                                        \
    ((own) & ((1 << x) - 1) ? __builtin_clz(((own) & 255u) << (31 - x) << 1 | 1) : 0)
#define TURNED(own, x) TURNED_UP(own, x) + TURNED_DOWN(own, x)
#define TURNED_IN(own)                                                                             \
    {TURNED(own, 0), TURNED(own, 1), TURNED(own, 2), TURNED(own, 3),                               \
     TURNED(own, 4), TURNED(own, 5), TURNED(own, 6), TURNED(own, 7)}
static const uint8_t LAST_FLIPS[256][8] = {SIXTY_FOUR(TURNED_IN, 0), SIXTY_FOUR(TURNED_IN, 64),
                                           SIXTY_FOUR(TURNED_IN, 128), SIXTY_FOUR(TURNED_IN, 192)};

/* The discs that a move on the only empty square turns. Multiplying gathers a line into a byte. */
KR_INLINE int count_last_flips(uint64_t own, int square) {
    const Rays *rays = &RAYS[square];
    int x = square & 7, y = square >> 3;
    return LAST_FLIPS[own >> (square & 56) & 255][x] +
           LAST_FLIPS[(own >> x & EACH_ROW) * 0x0102040810204080u >> 56][y] +
           LAST_FLIPS[(own & (rays->up[2] | rays->down[2])) * EACH_ROW >> 56][x] +
           LAST_FLIPS[(own & (rays->up[3] | rays->down[3])) * EACH_ROW >> 56][x];
}

KR_INLINE int score_last(Board board, int square) {
    int lead = 2 * count_bits(board.own) - (CELLS - 1);
    int ours = count_last_flips(board.own, square);
    if (ours) return lead + 2 * ours + 1;
    int theirs = count_last_flips(board.other, square);
    return lead + 1 - 2 * theirs - 2 * ((theirs > 0) | (lead < 0));
}

/* Gives NO_SCORE if the mover must pass. */
KR_INLINE int try_last_two(Board board, int alpha, int one, int two, int64_t *nodes) {
    int best = NO_SCORE;
    uint64_t turned = flips(board.own, board.other, one);
    if (turned && (++*nodes, best = -score_last(flipped(board, one, turned), two)) > alpha)
        return best;
    if (!(turned = flips(board.own, board.other, two))) return best;
    return ++*nodes, max_int(best, -score_last(flipped(board, two, turned), one));
}

KR_INLINE int search_last_two(Board board, int alpha, uint64_t empty, int64_t *nodes) {
    int one = lowest_bit(empty), two = lowest_bit(empty & (empty - 1));
    int score = try_last_two(board, alpha, one, two, nodes);
    if (score != NO_SCORE) return score;
    score = try_last_two(passed(board), -alpha - 1, one, two, nodes);
    return score != NO_SCORE ? -score : final_margin(board);
}

KR_INLINE uint64_t quadrant_of(int square) { return 0x0f0f0f0full << (square & 36); }

/* Parity: whoever moves into a quadrant with an odd number of empty squares may have its last move.
 */
KR_INLINE uint64_t odd_quadrants(uint64_t empty) {
    uint64_t odd = 0;
    for (int i = 0; i < 4; i++) {
        uint64_t quadrant = quadrant_of(4 * (i & 1) + 16 * (i & 2));
        odd |= quadrant & -(uint64_t)(count_bits(empty & quadrant) & 1);
    }
    return odd;
}

/* Whether the opponent has so many stable discs that alpha is out of reach; then gives the bound.
 */
KR_INLINE bool stability_cutoff(Board board, int alpha, int empties, int *bound) {
    if (alpha < 2 * empties - 4 || CELLS - 2 * count_bits(board.other) > alpha) return false;
    return (*bound = CELLS - 2 * count_bits(stable_discs(board.other, board.own, false))) <= alpha;
}

/* The empty squares that touch no other. A move on one is the last in its region. */
KR_INLINE uint64_t isolated(uint64_t empty) {
    uint64_t beside = (empty << 1 & 0xfefefefefefefefeu) | (empty >> 1 & 0x7f7f7f7f7f7f7f7fu);
    return empty & ~(beside | (beside | empty) << 8 | (beside | empty) >> 8);
}

/* The squares that are `liked`, or all of them if none is. It needs no branch. */
KR_INLINE uint64_t preferring(uint64_t squares, uint64_t liked) {
    liked &= squares;
    return liked | (squares & -(uint64_t)!liked);
}

typedef int ShallowSearch(Board board, int alpha, uint64_t empty, uint64_t odd, int64_t *nodes);

/* Tries isolated squares first, and then goes by parity. Each number of empty squares has a copy of
 * its own, so that its branches are predicted apart. */
KR_INLINE int search_by_parity(Board board, int alpha, uint64_t empty, uint64_t odd, int64_t *nodes,
                               int empties, ShallowSearch *again, ShallowSearch *deeper) {
    int best;
    if (empties >= MOVEGEN_EMPTIES && stability_cutoff(board, alpha, empties, &best)) return best;
    best = NO_SCORE;
    uint64_t squares =
        empties >= MOVEGEN_EMPTIES ? moves_of(board) : empty & with_neighbours(board.other);
    uint64_t alone = empties > 3 ? isolated(empty) : 0;
    while (squares) {
        int square = lowest_bit(preferring(preferring(preferring(squares, alone), odd), CORNERS));
        squares ^= bit(square);
        uint64_t turned = flips(board.own, board.other, square);
        if (empties < MOVEGEN_EMPTIES && !turned) continue;
        ++*nodes;
        int score = -deeper(flipped(board, square, turned), -alpha - 1, empty ^ bit(square),
                            odd ^ quadrant_of(square), nodes);
        if (score > alpha) return score;
        best = max_int(best, score);
    }
    if (best != NO_SCORE) return best;
    if (!moves_of(passed(board))) return final_margin(board);
    return -again(passed(board), -alpha - 1, empty, odd, nodes);
}

KR_INLINE int search_2(Board board, int alpha, uint64_t empty, uint64_t odd, int64_t *nodes) {
    return (void)odd, search_last_two(board, alpha, empty, nodes);
}

#define SHALLOW_SEARCH(empties, fewer)                                                             \
    KR_NOINLINE int search_##empties(Board board, int alpha, uint64_t empty, uint64_t odd,         \
                                     int64_t *nodes) {                                             \
        return search_by_parity(board, alpha, empty, odd, nodes, empties, search_##empties,        \
                                search_##fewer);                                                   \
    }
SHALLOW_SEARCH(3, 2)
SHALLOW_SEARCH(4, 3)
SHALLOW_SEARCH(5, 4)
SHALLOW_SEARCH(6, 5)

/* With at most SHALLOW_EMPTIES empty squares. */
KR_INLINE int search_shallow(Board board, int alpha, int empties, int64_t *nodes) {
    uint64_t empty = empty_squares(board), odd = odd_quadrants(empty);
    switch (empties) {
    case 6:
        return search_6(board, alpha, empty, odd, nodes);
    case 5:
        return search_5(board, alpha, empty, odd, nodes);
    case 4:
        return search_4(board, alpha, empty, odd, nodes);
    case 3:
        return search_3(board, alpha, empty, odd, nodes);
    case 2:
        return search_last_two(board, alpha, empty, nodes);
    default:
        return empties ? score_last(board, lowest_bit(empty)) : disc_lead(board);
    }
}
