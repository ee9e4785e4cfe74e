/* Line networks: their part of the C interface. */
#pragma once

#include "kinrow.h"

enum {
    KR_CHANNELS = 16,      /* of a cell, for each player */
    KR_CHANNEL_UNIT = 256, /* stands for 1 in a channel, and in the policy head's weights */
    KR_CHANNEL_TOP = 992,  /* a move changes 33 cells, and their sum must fit 16 bits */
    KR_LINE_TOUCHES = 36,  /* lines that a stone may lie on */
    KR_LINE_HIDDEN = 32,
    KR_LINE_SCALE = 2048 /* the score of an output of 1 */
};

/* A cell has four short lines through it, and each has an entry in the table. The cell's channels
 * are the sum of the four, kept within 0 and KR_CHANNEL_TOP. The policy head reads them for a move
 * there. Their total over the board, less the empty board's, is the input of a small network that
 * gives the score. Past the table, the side to move's channels come first. */
typedef struct {
    int32_t cell_count, entry_count;
    const int32_t *starts; /* [cell][4]: the entries on the empty board */
    /* [cell][KR_LINE_TOUCHES][2]: each line that it lies on, as 4 * cell + direction, and what that
     * entry gains for each unit of content. Its own four come first, and gains of 0 last. */
    const int32_t *touches;
    const int16_t *table;  /* [entry][player][channel], each within a quarter of the range */
    const int16_t *policy; /* [2 * KR_CHANNELS] */
    const float *hidden;   /* [1 + 2 * KR_CHANNELS][KR_LINE_HIDDEN], the bias first */
    const float *output;   /* [1 + KR_LINE_HIDDEN], likewise */
} kr_line_weights;

int kr_lines_new(const kr_line_weights *weights, kr_model **model); /* everything is copied */
