/* Moves, flips and stable discs, on a word for each player's discs. On the AVX2 path each of the
 * four lines through a square has a lane of its own. */
#pragma once

#include "games/othello/squares.h"

/* A run that can be turned has no disc on the rim at either end of its line, so leaving those out
 * also keeps a shift from wrapping round to the next row. */
static const uint64_t INNER[4] = {0x7e7e7e7e7e7e7e7eu, 0x00ffffffffffff00u, 0x7e7e7e7e7e7e7e7eu,
                                  0x7e7e7e7e7e7e7e7eu};

typedef struct {
    Directions up, down;
} Runs;

/* The unbroken runs of `through`, of up to six discs, that start next to `from`. */
KR_INLINE Runs runs_from(Directions step, Directions from, Directions through) {
    Directions pairs = through & through << step, twice = step + step;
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
    for (int direction = 0; direction < 4; direction += DIRECTION_LANES) {
        Directions step = directions_load(LINE_STEPS + direction);
        Runs runs =
            runs_from(step, directions_splat(own), directions_load(INNER + direction) & other);
        ends |= directions_union(runs.up << step | runs.down >> step);
    }
    return ends & SQUARES & ~(own | other);
}

/* The discs that a move on an empty square turns. Along each ray the run ends at the nearest square
 * that is not the opponent's. Going up that is the lowest bit, and going down the highest. */
KR_INLINE uint64_t flips(uint64_t own, uint64_t other, int square) {
    uint64_t turned = 0;
    for (int direction = 0; direction < 4; direction += DIRECTION_LANES) {
        Directions step = directions_load(LINE_STEPS + direction);
        Directions up = directions_load(RAYS[square].up + direction);
        Directions down = directions_load(RAYS[square].down + direction);
        Directions ends = up & ~other, up_run = (ends - 1) & ~ends & up;
        Directions anchors = down & own, beyond = anchors | anchors >> step;
        beyond |= beyond >> 2 * step;
        beyond |= beyond >> 4 * step;
        Directions down_run = down & ~beyond;
        turned |= directions_union(keep_where_nonzero(up_run, ends & ~(ends - 1) & own) |
                                   keep_where_above(down_run, anchors, down_run & ~other));
    }
    return turned;
}

/* The squares where a line of each direction leaves the board, going up in bits and going down. */
static const uint64_t LINE_ENDS[4][2] = {{COLUMN(FAR), COLUMN(NEAR)},
                                         {ROW(FAR), ROW(NEAR)},
                                         {ROW(FAR) | COLUMN(NEAR), ROW(NEAR) | COLUMN(FAR)},
                                         {ROW(FAR) | COLUMN(FAR), ROW(NEAR) | COLUMN(NEAR)}};

/* The squares that nothing can outflank along a direction: its line is full, or ends there. */
KR_INLINE uint64_t full_or_edge(uint64_t empty, int direction) {
    uint64_t up = empty, down = empty, may_rise = ~LINE_ENDS[direction][0],
             may_fall = ~LINE_ENDS[direction][1];
    for (int step = (int)LINE_STEPS[direction], i = 0; i < 3; i++, step *= 2) {
        up |= (up & may_rise) << step;
        down |= (down & may_fall) >> step;
        may_rise &= may_rise >> step;
        may_fall &= may_fall << step;
    }
    return ~(up | down) | LINE_ENDS[direction][0] | LINE_ENDS[direction][1];
}

/* Those of `discs` that are safe in every direction, given some that are stable on each side. */
KR_INLINE uint64_t safe_discs(uint64_t discs, const uint64_t unflankable[4], uint64_t friends,
                              uint64_t enemies) {
    for (int direction = 0; direction < 4; direction++) {
        int step = (int)LINE_STEPS[direction];
        discs &= unflankable[direction] | friends << step | friends >> step |
                 (enemies << step & enemies >> step);
    }
    return discs;
}

/* Discs of `own` that can never be turned. On each of its lines, such a disc is on a full line or
 * the edge, or next to a stable one of its own, or, if `thorough`, between two stable ones of the
 * other's. */
KR_INLINE uint64_t stable_discs(uint64_t own, uint64_t other, bool thorough) {
    uint64_t unflankable[4], ours = 0, theirs = 0, before;
    for (int direction = 0; direction < 4; direction++)
        unflankable[direction] = full_or_edge(SQUARES & ~(own | other), direction);
    do {
        before = ours | theirs;
        ours = safe_discs(own, unflankable, ours, theirs);
        if (thorough) theirs = safe_discs(other, unflankable, theirs, ours);
    } while ((ours | theirs) != before);
    return ours;
}
