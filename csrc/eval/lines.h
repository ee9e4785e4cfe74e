#pragma once

#include "eval/channels.h"
#include "eval/floats.h"

enum { HIDDEN_VECTORS = KR_LINE_HIDDEN / 8 };

/* Another cell's line that a stone lies on. */
typedef struct {
    uint16_t line, gain;
} Neighbour;

typedef struct {
    int count;
    uint16_t own_gains[4];
    Neighbour neighbours[KR_LINE_TOUCHES - 4];
} Reach;

/* The lines of a board, and each cell's sum of their entries. */
typedef struct {
    Channels sums[KR_MAX_CELLS];
    uint16_t entries[4 * KR_MAX_CELLS];
} LineBoard;

/* Weights that are by the side to move take the first player's channels first. */
struct kr_lines {
    int cell_count;
    LineBoard empty;
    Reach reaches[KR_MAX_CELLS];
    Channels ratings[2];
    Floats bias[HIDDEN_VECTORS], hidden[2][BOTH_CHANNELS][HIDDEN_VECTORS], output[HIDDEN_VECTORS];
    float output_bias;
    Channels table[];
};
