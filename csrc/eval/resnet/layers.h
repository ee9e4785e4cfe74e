/* The layers in which a network spends its time. layers.c has them for each code path, and all the
 * families share them. */
#pragma once

#include "eval/resnet/model.h"
#include "games/types.h"

/* out = start + left x right. The steps are in floats. */
typedef struct {
    int rows, terms, columns; /* the columns are a multiple of 16 */
    const float *left, *right;
    const float *start; /* NULL for zeros */
    float *out;
    ptrdiff_t left_row_step, left_term_step, right_step, start_step, out_step;
} Product;

/* Planes are [position][row][column][channel]. */
typedef struct {
    int count, width, height; /* positions, and their size */
    int inputs, outputs;      /* multiples of 8 and of 16 */
    const float *in, *filters;
    const float *biases; /* [position][output], or with a step of 0 the same for all */
    int bias_step;
    const float *residual; /* added too; may be NULL, or `out` */
    const float *gate;     /* the output is 0 wherever this is not positive; NULL for ReLU */
    float *out;
} Convolution;

enum { GROUP_TILES = 24 }; /* transformed together; they stay in the second-level cache */

KR_INLINE size_t scratch_floats(int inputs, int outputs) {
    return (size_t)GROUP_TILES * TILE_POINTS * (size_t)(inputs + outputs);
}

/* `scratch` has room for scratch_floats. */
struct Layers {
    void (*multiply)(const Product *product);
    void (*convolve)(const Convolution *layer, float *scratch);
    /* Takes the gradient by the layer's sums in `out`, and gives that by its filters. */
    void (*filter_gradient)(const Convolution *layer, float *scratch, float *gradient);
};
