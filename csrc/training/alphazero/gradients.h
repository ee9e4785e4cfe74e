/* Convolutions for training, of the caller's planes. */
#pragma once

#include "base/pages.h"
#include "eval/resnet/layers.h"
#include "training/alphazero/interface.h"

/* With no `gradient`, it runs the layer. */
static int train_layer(const kr_game *game, const kr_convolution *l, float *gradient) {
    if (l->count < 0 || !within(l->width, 1, KR_MAX_CELLS) ||
        !within(l->height, 1, KR_MAX_CELLS / l->width) || l->inputs % 8 || l->outputs % 16 ||
        !within(l->inputs, 1, KR_RESNET_MAX_CHANNELS) ||
        !within(l->outputs, 1, KR_RESNET_MAX_CHANNELS))
        return KR_BAD_ARGUMENT;
    Convolution layer = {l->count,   l->width,  l->height,  l->inputs,   l->outputs, l->in,
                         l->filters, l->biases, l->outputs, l->residual, l->gate,    l->out};
    float *scratch =
        aligned_alloc(CACHE_LINE, scratch_floats(l->inputs, l->outputs) * sizeof(float));
    if (!scratch) return KR_NO_MEMORY;
    if (gradient)
        game->layers->filter_gradient(&layer, scratch, gradient);
    else
        game->layers->convolve(&layer, scratch);
    free(scratch);
    return KR_OK;
}

static int run_layer(const kr_game *game, const kr_convolution *layer) {
    return train_layer(game, layer, NULL);
}
