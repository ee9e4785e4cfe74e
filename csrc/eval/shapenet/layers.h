/* A shape network's hidden layers, in integers. Inputs and weights have 16 bits, and sums 32. */
#pragma once

#include "eval/shapenet/model.h"

typedef struct {
    _Alignas(64) int16_t of[KR_SHAPENET_MAX_UNITS];
} LayerInputs;
_Static_assert((int)MAX_WIDTH <= (int)KR_SHAPENET_MAX_UNITS, "the totals are a layer's inputs");

/* Computes some of a layer's `units`, which are as many as `vectors` hold as pairs. */
KR_INLINE void run_units(const int16_t *weights, const int32_t *biases, const LayerInputs *inputs,
                         int input_count, int16_t *outputs, int units, int vectors) {
    Pairs sums[32 / PAIRS];
    for (int v = 0; v < vectors; v++) sums[v] = ((const Pairs *)biases)[v];
#pragma GCC unroll 2
    for (int i = 0; i < input_count; i += 2, weights += 2 * units) {
        Shorts pair = shorts_of_pair(inputs->of + i);
        for (int v = 0; v < vectors; v++)
            sums[v] = add_pair_products(sums[v], pair, ((const Shorts *)weights)[v]);
    }
    for (int v = 0; v < vectors; v += 2)
        ((Shorts *)outputs)[v / 2] =
            shorts_clip(shorts_saturated(sums[v] >> KR_SHAPENET_WEIGHT_BITS,
                                         sums[v + 1] >> KR_SHAPENET_WEIGHT_BITS),
                        INT16_MAX);
}

/* The score of the position whose totals are layers[0]. `set` numbers its phase and mover. */
KR_NOINLINE int32_t run_layers(const ShapeNet *net, LayerInputs *layers, int set) {
    const int16_t *weights = net->weights + set * net->weight_count;
    const int32_t *biases = net->biases + set * net->bias_count;
    int count = net->width;
    for (const int *units = net->units; *units; count = *units++, layers++) {
        int first = 0;
        for (; first + 32 <= *units; first += 32)
            run_units(weights + 2 * first, biases + first, layers, count, layers[1].of + first,
                      *units, 32 / PAIRS);
        if (first < *units)
            run_units(weights + 2 * first, biases + first, layers, count, layers[1].of + first,
                      *units, 16 / PAIRS);
        weights += count * *units, biases += *units;
    }
    Pairs products = {*biases};
    for (int v = 0; v < count / SHORTS; v++)
        products = add_pair_products(products, ((const Shorts *)layers->of)[v],
                                     ((const Shorts *)weights)[v]);
    return pairs_sum(products) >> KR_SHAPENET_OUTPUT_BITS;
}
_Static_assert(KR_SHAPENET_UNIT_STEP == 16, "run_layers takes 32 or 16 units at a time");
