/* The heuristic's score of a single line. The features are chosen by hand. Their weights were then
 * tuned by stochastic approximation (SPSA), in matches of the heuristic against itself. */
#pragma once

#include "games/mnk/scan.h"

enum { AS_MOVER, AS_OPPONENT, OPEN_THREES, OPEN_TWOS };

/* What a line is worth to the player about to move, and to the one who waits. */
typedef struct {
    int32_t window[MAX_NEED]; /* each window that needs at most 1, 2, 3, 4 stones */
    int32_t open[3];          /* each open window that needs at most 1, 2, 3 */
    int32_t three;            /* once, if a stone can make a four */
    int32_t open_three;       /* once, however many ways it can be made an open four */
    int32_t open_two;         /* once */
} LineWeights;

static const LineWeights GOMOKU_WEIGHTS[2] = {
    [AS_MOVER] = {{0, 85, 85, 20}, {0, 70, 35}, 370, 200, 185},
    [AS_OPPONENT] = {{285, 125, 50, 20}, {90, 45, 25}, 190, 370, 130},
};
static const LineWeights GRAVITY_WEIGHTS[2] = {
    [AS_MOVER] = {{36, 71, 23, 6}, {0, 23, 11}, 15, 0, 0},
    [AS_OPPONENT] = {{33, 38, 33, 7}, {8, 15, 5}, 0, 44, -15},
};
static const LineWeights MULTI_STONE_WEIGHTS[2] = {
    [AS_MOVER] = {{0, 160, 115, 36}, {0, 56, 29}, 30, 0, 0},
    [AS_OPPONENT] = {{-26, 100, 26, 12}, {0, 0, 15}, -67, 0, 0},
};

KR_INLINE void score_lines_by(const LineWeights weights[2], const Scan *scan, Lanes out[4]) {
    Lanes windows[MAX_NEED], open[3], three = lanes_any(scan->windows[2]);
    for (int n = 0; n < MAX_NEED; n++) windows[n] = lanes_popcount(scan->windows[n + 1]);
    for (int n = 0; n < 3; n++) open[n] = lanes_popcount(scan->open[n + 1]);
    out[OPEN_THREES] = lanes_any(scan->open[1]);
    out[OPEN_TWOS] = lanes_any(scan->open[2]) - out[OPEN_THREES];
    for (int role = AS_MOVER; role <= AS_OPPONENT; role++) {
        Lanes sum = three * (uint32_t)weights[role].three +
                    out[OPEN_THREES] * (uint32_t)weights[role].open_three +
                    out[OPEN_TWOS] * (uint32_t)weights[role].open_two;
        for (int n = 0; n < MAX_NEED; n++) sum += windows[n] * (uint32_t)weights[role].window[n];
        for (int n = 0; n < 3; n++) sum += open[n] * (uint32_t)weights[role].open[n];
        out[role] = sum;
    }
}

/* Each table gets code of its own, in which its numbers are constants. */
KR_INLINE void score_lines(const Game *game, const Scan *scan, Lanes out[4]) {
    if (game->gravity)
        score_lines_by(GRAVITY_WEIGHTS, scan, out);
    else if (game->p > 1)
        score_lines_by(MULTI_STONE_WEIGHTS, scan, out);
    else
        score_lines_by(GOMOKU_WEIGHTS, scan, out);
}
