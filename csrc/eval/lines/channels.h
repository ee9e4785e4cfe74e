/* A cell's channels for both players, as vectors of 16-bit numbers. */
#pragma once

#include "base/simd.h"
#include "eval/lines/interface.h"

/* They come in blocks of one cache line. */
enum {
    BLOCK_CHANNELS = 2 * KR_CHANNEL_STEP,
    BLOCK_VECTORS = BLOCK_CHANNELS / SHORTS,
    MAX_BLOCKS = KR_MAX_CHANNELS / KR_CHANNEL_STEP
};

KR_INLINE Shorts clipped_relu(Shorts sums) { return shorts_clip(sums, KR_CHANNEL_TOP); }

KR_INLINE int32_t clipped_dot(const Shorts *sums, const Shorts *weights, int vectors) {
    return shorts_clipped_dot(sums, KR_CHANNEL_TOP, weights, vectors);
}
