/* The C interface of the `shapenet` model, a small network over the shapes of patterns. */
#pragma once

#include "eval/patterns/interface.h"

enum {
    KR_SHAPENET_MIN_CHANNELS = 8, /* for each player; the count is a power of 2 */
    KR_SHAPENET_MAX_CHANNELS = 64,
    KR_SHAPENET_UNIT = 128,       /* stands for 1 in a channel */
    KR_SHAPENET_TOP = 255,        /* a channel's activation is its sum, kept within 0 and this */
    KR_SHAPENET_REACH = 128,      /* the most accumulators that one cell may change */
    KR_SHAPENET_LAYERS = 3,       /* the most hidden layers */
    KR_SHAPENET_UNIT_STEP = 16,   /* a hidden layer has a multiple of so many units, */
    KR_SHAPENET_MAX_UNITS = 128,  /* and at most so many */
    KR_SHAPENET_WEIGHT_BITS = 12, /* a layer's sums are shifted down by so many bits, */
    KR_SHAPENET_OUTPUT_BITS = 9,  /* and the output's by so many */
    KR_SHAPENET_LOGIT_BITS = 5
};

/* Each placement of the layout adds its entry's channels to one accumulator. There is either an
 * accumulator for each cell, or one for each of a few regions. */
typedef struct {
    kr_layout layout; /* without a `playable_step` */
    int32_t accumulator_count, channels;
    const int32_t *accumulators; /* [placement], in rising order */
} kr_shapenet_layout;

/* The accumulators' activations are added up, less those of the empty board. With the features'
 * rows, those totals are the inputs of the hidden layers. Wherever there are channels for both
 * players, the first player's come first. */
typedef struct {
    int32_t row_count, phase_count, feature_count;
    int32_t units[KR_SHAPENET_LAYERS]; /* of each hidden layer, and 0 after the last */
    const int32_t *rows;               /* [entry][player] */
    const int16_t *table;              /* [row][channel] */
    const int16_t *features;           /* [mover][feature][player][channel] */
    /* [mover][player][channel]: a move's logit is this times its cell's activations. It may be
     * NULL. */
    const int16_t *policy;
    /* [phase][mover]: each hidden layer as [input / 2][unit][input % 2], and then the output's. */
    const int16_t *weights;
    const int32_t *biases; /* [phase][mover]: each hidden layer's, and then the output's */
} kr_shapenet_weights;

/* Everything is copied. */
int kr_shapenet_new(const kr_shapenet_layout *layout, const kr_shapenet_weights *weights,
                    kr_model **model);
