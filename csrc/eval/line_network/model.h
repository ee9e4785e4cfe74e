/* The weights of a line network, and how its lines lie on the board. */
#pragma once

#include "base/floats.h"
#include "eval/line_network/channels.h"
#include "eval/model.h"

enum {
    HIDDEN_VECTORS = KR_LINE_HIDDEN / 8,
    LOGIT_UNIT = 1024 /* a move that scores this much higher is e times as likely to be best */
};

/* Another cell's line that a stone lies on. */
typedef struct {
    uint16_t line, gain;
} Neighbour;

typedef struct {
    int count;
    uint16_t own_gains[4];
    Neighbour neighbours[KR_LINE_TOUCHES - 4];
} CellUpdate;

/* The lines of a board, and each cell's sum of their entries. */
typedef struct {
    Channels sums[KR_MAX_CELLS];
    uint16_t entries[4 * KR_MAX_CELLS];
} LineBoard;

/* Weights that are by the side to move take the first player's channels first. */
typedef struct {
    kr_model base;
    int cell_count;
    LineBoard empty;
    CellUpdate updates[KR_MAX_CELLS];
    Channels policy_weights[2];
    Floats bias[HIDDEN_VECTORS], hidden[2][BOTH_CHANNELS][HIDDEN_VECTORS], output[HIDDEN_VECTORS];
    float output_bias;
    Channels table[];
} LineModel;
