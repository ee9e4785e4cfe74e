/* Activation functions, which give the same bits on every code path. */
#pragma once

#include "base/floats.h"

static inline void activate(int activation, const Floats *sums, Floats *out, int count) {
    if (activation == KR_ARCTAN) {
        for (int i = 0; i < count; i++) out[i] = floats_arctan(sums[i]);
    } else if (activation == KR_RELU || activation == KR_LEAKY) {
        float slope = activation == KR_LEAKY ? 0.01f : 0;
        for (int i = 0; i < count; i++)
            out[i] = floats_pick(floats_positive(sums[i]), sums[i], slope * sums[i]);
    } else {
        float range = activation == KR_BIPOLAR ? 2 : 1;
        for (int i = 0; i < count; i++) out[i] = range / (1 + floats_exp(-sums[i])) - (range - 1);
    }
}
