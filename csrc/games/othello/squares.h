/* The board's squares, as the bits of a word.
 *
 * A square is 8 * row + column: a1 is bit 0, h1 bit 7 and h8 bit 63. A smaller board lies in the
 * middle of that one. Its size is fixed when compiling, so that every mask is a constant. */
#pragma once

#include "base/bits.h"

#ifndef OTHELLO_SIDE
#define OTHELLO_SIDE 8
#endif

enum { SIDE = OTHELLO_SIDE, CELLS = SIDE * SIDE, NEAR = (8 - SIDE) / 2, FAR = 7 - NEAR };

#define EACH_ROW 0x0101010101010101u
#define SQUARES ((((1ull << SIDE) - 1) << NEAR) * (EACH_ROW >> 16 * NEAR << 8 * NEAR))
#define ROW(y) (SQUARES & 255ull << 8 * (y))
#define COLUMN(x) (SQUARES & EACH_ROW << (x))

/* The squares that symmetry makes alike, by their distances from two edges. */
#define CROSSINGS(x, y) ((COLUMN(NEAR + x) | COLUMN(FAR - x)) & (ROW(NEAR + y) | ROW(FAR - y)))
#define ALIKE(x, y) (2 * x < SIDE ? CROSSINGS(x, y) | CROSSINGS(y, x) : 0)

enum { SQUARE_KINDS = 10 };

static const uint64_t CORNERS = ALIKE(0, 0);
/* a1 b1 c1 d1, b2 c2 d2, c3 d3, d4 */
static const uint64_t SQUARES_OF_KIND[SQUARE_KINDS] = {
    ALIKE(0, 0), ALIKE(1, 0), ALIKE(2, 0), ALIKE(3, 0), ALIKE(1, 1),
    ALIKE(2, 1), ALIKE(3, 1), ALIKE(2, 2), ALIKE(3, 2), ALIKE(3, 3)};

/* The place in SQUARES_OF_KIND. */
KR_INLINE int kind_of_square(int square) {
    static const uint8_t QUARTER[4][4] = {{0, 1, 2, 3}, {1, 4, 5, 6}, {2, 5, 7, 8}, {3, 6, 8, 9}};
    return QUARTER[min_int(square / 8, 7 - square / 8) - NEAR]
                  [min_int(square % 8, 7 - square % 8) - NEAR];
}

/* A cell is the contract's number for a square. On the full board the two are the same. */
KR_INLINE int cell_of(int square) {
    return SIDE == 8 ? square : (square / 8 - NEAR) * SIDE + square % 8 - NEAR;
}
KR_INLINE int square_of(int cell) {
    return SIDE == 8 ? cell : (cell / SIDE + NEAR) * 8 + cell % SIDE + NEAR;
}

/* A set with all its squares' neighbours. */
KR_INLINE uint64_t with_neighbours(uint64_t set) {
    set |= (set << 1 & 0xfefefefefefefefeu) | (set >> 1 & 0x7f7f7f7f7f7f7f7fu);
    return set | set << 8 | set >> 8;
}

/* A line runs in steps of 1, 8, 7 or 9 bits: up to higher bits, and down to lower ones. */
static const uint64_t LINE_STEPS[4] = {1, 8, 7, 9};

/* The squares beyond one, along each line. */
typedef struct {
    _Alignas(64) uint64_t up[4];
    uint64_t down[4];
} Rays;

#define RIGHT_OF(s) ((0xfeu << (s) % 8 & 255) * EACH_ROW)
#define LEFT_OF(s) (((1u << (s) % 8) - 1) * EACH_ROW)
#define RAYS_FROM(s)                                                                               \
    {                                                                                              \
        {0xfeull << (s) & RIGHT_OF(s), 0x0101010101010100u << (s),                                 \
         0x0102040810204080u << (s) & LEFT_OF(s), 0x8040201008040200u << (s) & RIGHT_OF(s)},       \
        {                                                                                          \
            0x7f00000000000000u >> (63 - (s)) & LEFT_OF(s), 0x0080808080808080u >> (63 - (s)),     \
                0x0102040810204080u >> (63 - (s)) & RIGHT_OF(s),                                   \
                0x0040201008040201u >> (63 - (s)) & LEFT_OF(s)                                     \
        }                                                                                          \
    }

/* F of each number in a run, to fill a table. */
#define FOUR(F, n) F(n), F(n + 1), F(n + 2), F(n + 3)
#define SIXTEEN(F, n) FOUR(F, n), FOUR(F, n + 4), FOUR(F, n + 8), FOUR(F, n + 12)
#define SIXTY_FOUR(F, n) SIXTEEN(F, n), SIXTEEN(F, n + 16), SIXTEEN(F, n + 32), SIXTEEN(F, n + 48)

static const Rays RAYS[64] = {SIXTY_FOUR(RAYS_FROM, 0)};
