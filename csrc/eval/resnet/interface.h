/* The C interface of the `resnet` model, a residual convolutional network. */
#pragma once

#include "kinrow.h"

enum {
    KR_RESNET_LANES = 16,  /* the outputs of every layer are a multiple of this */
    KR_RESNET_POOLED = 24, /* the last channels of the head, whose means and maxima are taken */
    KR_RESNET_HIDDEN = 64,
    KR_RESNET_MAX_CHANNELS = 512,
    KR_RESNET_MAX_BLOCKS = 64,
    KR_RESNET_SCALE = 10000, /* the score of a value of tanh(1) */
    KR_SIDE_INPUT = 1        /* the input that is 1 for the first player, and -1 for the second */
};

/* `weights` has these in turn. A matrix is [input][output]. A convolution is 3x3, and is given as
 * the 25 matrices of eval/resnet/winograd.h; on a board of one cell it is one plain matrix. Each
 * layer is followed by its bias.
 *
 *   stem      a convolution of the inputs
 *   blocks    each has a matrix with no bias, which adds the channels' means to the bias of a first
 *             convolution; that convolution; and a second, to which the block's input is added
 *   head      a matrix, for each cell: its owner, its `policy_planes`, its `flat_planes`, and the
 *             pooled channels
 *   hidden    a matrix, of the means and then the maxima
 *   outputs   a matrix: the result, the margin, and the logits of actions that have no cell
 *   flat      with any `flat_planes`: a matrix from those of every cell, to add to every logit. It
 *             serves games whose actions are numbered with no regard to the cells
 *
 * The activation is ReLU. Action a has plane a % policy_planes of cell a / policy_planes. With
 * `by_column`, it has the sum over column a instead. */
typedef struct {
    int32_t width, height, actions;
    int32_t features; /* whether the inputs include the game's own */
    int32_t inputs, channels, blocks, head, outputs;
    int32_t policy_planes, by_column, flat_planes;
    float lead;          /* multiplies input KR_SIDE_INPUT */
    float margin_weight; /* the margin's share of the value that a search sees */
    int64_t weight_count;
    const float *weights;
} kr_resnet;

int kr_resnet_new(const kr_resnet *network, kr_model **model); /* everything is copied */
