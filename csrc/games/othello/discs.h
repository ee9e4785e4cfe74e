/* Moves, flips and stable discs, on a word for each player's discs.
 *
 * A square is 8 * row + column: a1 is bit 0, h1 bit 7 and h8 bit 63. A line runs in steps of 1, 8,
 * 7 or 9 bits, either way. On the AVX2 path each of those four has a lane of its own. */
#pragma once

#include "base/bits.h"

static const uint64_t CORNERS = 0x8100000000000081u;

static const uint64_t LINE_STEPS[4] = {1, 8, 7, 9};
/* A run that can be turned has no disc on the rim at either end of its line, so leaving those out
 * also keeps a shift from wrapping round to the next row. */
static const uint64_t INNER[4] = {0x7e7e7e7e7e7e7e7eu, 0x00ffffffffffff00u, 0x7e7e7e7e7e7e7e7eu,
                                  0x7e7e7e7e7e7e7e7eu};

typedef struct {
    Ways up, down;
} Runs;

/* The unbroken runs of `through`, of up to six discs, that start next to `from`. */
KR_INLINE Runs runs_from(Ways step, Ways from, Ways through) {
    Ways pairs = through & through << step, twice = step + step;
    Runs runs = {through & from << step, through & from >> step};
    runs.up |= through & runs.up << step;
    runs.down |= through & runs.down >> step;
    for (int i = 0; i < 2; i++) {
        runs.up |= pairs & runs.up << twice;
        runs.down |= pairs >> step & runs.down >> twice;
    }
    return runs;
}

KR_INLINE uint64_t legal_squares(uint64_t own, uint64_t other) {
    uint64_t ends = 0;
    for (int way = 0; way < 4; way += WAYS) {
        Ways step = ways_from(LINE_STEPS + way);
        Runs runs = runs_from(step, in_each_way(own), ways_from(INNER + way) & other);
        ends |= merge_ways(runs.up << step | runs.down >> step);
    }
    return ends & ~(own | other);
}

/* The discs that a move on an empty square turns. */
KR_INLINE uint64_t flips(uint64_t own, uint64_t other, int square) {
    uint64_t turned = 0;
    for (int way = 0; way < 4; way += WAYS) {
        Ways step = ways_from(LINE_STEPS + way);
        Runs runs = runs_from(step, in_each_way(bit(square)), ways_from(INNER + way) & other);
        turned |= merge_ways(unless_empty(runs.up, runs.up << step & own) |
                             unless_empty(runs.down, runs.down >> step & own));
    }
    return turned;
}

/* A set with all its squares' neighbours. */
KR_INLINE uint64_t around(uint64_t set) {
    set |= (set << 1 & 0xfefefefefefefefeu) | (set >> 1 & 0x7f7f7f7f7f7f7f7fu);
    return set | set << 8 | set >> 8;
}

/* The squares where a line of each direction leaves the board, going up in bits and going down. */
static const uint64_t LINE_ENDS[4][2] = {{0x8080808080808080u, 0x0101010101010101u},
                                         {0xff00000000000000u, 0x00000000000000ffu},
                                         {0xff01010101010101u, 0x80808080808080ffu},
                                         {0xff80808080808080u, 0x01010101010101ffu}};

/* The squares that nothing can outflank along a direction: its line is full, or ends there. */
KR_INLINE uint64_t sheltered(uint64_t empty, int way) {
    uint64_t up = empty, down = empty, may_rise = ~LINE_ENDS[way][0], may_fall = ~LINE_ENDS[way][1];
    for (int step = (int)LINE_STEPS[way], i = 0; i < 3; i++, step *= 2) {
        up |= (up & may_rise) << step;
        down |= (down & may_fall) >> step;
        may_rise &= may_rise >> step;
        may_fall &= may_fall << step;
    }
    return ~(up | down) | LINE_ENDS[way][0] | LINE_ENDS[way][1];
}

/* Those of `discs` that are safe in every direction, given some that are stable on each side. */
KR_INLINE uint64_t safe_discs(uint64_t discs, const uint64_t shelter[4], uint64_t friends,
                              uint64_t enemies) {
    for (int way = 0; way < 4; way++) {
        int step = (int)LINE_STEPS[way];
        discs &=
            shelter[way] | friends << step | friends >> step | (enemies << step & enemies >> step);
    }
    return discs;
}

/* Discs of `own` that can never be turned. On each of its lines, such a disc is sheltered, or next
 * to a stable one of its own, or, if `thorough`, between two stable ones of the other's. */
KR_INLINE uint64_t stable_discs(uint64_t own, uint64_t other, bool thorough) {
    uint64_t shelter[4], ours = 0, theirs = 0, before;
    for (int way = 0; way < 4; way++) shelter[way] = sheltered(~(own | other), way);
    do {
        before = ours | theirs;
        ours = safe_discs(own, shelter, ours, theirs);
        if (thorough) theirs = safe_discs(other, shelter, theirs, ours);
    } while ((ours | theirs) != before);
    return ours;
}
