/* The C interface of the `lines` model, a network over the lines through each cell. */
#pragma once

#include "kinrow.h"

enum {
    KR_CHANNEL_STEP = 16,    /* a cell has a multiple of so many channels for each player, */
    KR_MAX_CHANNELS = 64,    /* and at most so many */
    KR_CHANNEL_UNIT = 256,   /* stands for 1 in a channel, and in the policy head's weights */
    KR_CHANNEL_TOP = 992,    /* a move changes 33 cells, and their sum must fit 16 bits */
    KR_LINE_TOUCHES = 36,    /* lines that a stone may lie on */
    KR_LINE_LAYERS = 3,      /* the most hidden layers */
    KR_LINE_UNIT_STEP = 32,  /* a hidden layer has a multiple of so many units, */
    KR_LINE_MAX_UNITS = 128, /* and at most so many */
    KR_LINE_SCALE = 2048     /* the score of an output of 1 */
};

/* A cell has four short lines through it. Each is numbered by its contents as an entry, which names
 * a row of the table. The cell's channels are the sum of the four rows, kept within 0 and
 * KR_CHANNEL_TOP. The policy head reads them for a move there. Their total over the board, less the
 * empty board's, is the input of the value head. The first player's channels always come first. */
typedef struct {
    int32_t cell_count, entry_count, row_count, channels;
    int32_t units[KR_LINE_LAYERS]; /* of each hidden layer, and 0 after the last */
    const int32_t *starts;         /* [cell][4]: the entries on the empty board */
    /* [cell][KR_LINE_TOUCHES][2]: each line that it lies on, as 4 * cell + direction, and what that
     * entry gains for each unit of content. Its own four come first, and gains of 0 last. */
    const int32_t *touches;
    const int32_t *rows;   /* [entry] */
    const int16_t *table;  /* [row][player][channel], each within a quarter of the range */
    const int16_t *policy; /* [mover][player][channel] */
    /* [mover]: each hidden layer as [1 + inputs][units] with the bias first, and then the output
     * likewise. */
    const float *layers;
} kr_line_weights;

int kr_lines_new(const kr_line_weights *weights, kr_model **model); /* everything is copied */
