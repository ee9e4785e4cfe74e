/* A cell's channels for both players, as vectors of the widest kind that the code path has. */
#pragma once

#include "base/api.h"
#include "eval/lines/interface.h"

#ifdef __AVX2__
#include <immintrin.h>
enum { SHORTS = 16 };
#else
enum { SHORTS = 8 };
#endif

/* They come in blocks of one cache line. */
enum {
    BLOCK_CHANNELS = 2 * KR_CHANNEL_STEP,
    BLOCK_VECTORS = BLOCK_CHANNELS / SHORTS,
    MAX_BLOCKS = KR_MAX_CHANNELS / KR_CHANNEL_STEP
};

typedef int16_t Shorts __attribute__((vector_size(2 * SHORTS), may_alias));

KR_INLINE Shorts clipped_relu(Shorts sums) {
    Shorts zero = {0}, top = zero + KR_CHANNEL_TOP;
#ifdef __AVX2__
    return (Shorts)_mm256_min_epi16(_mm256_max_epi16((__m256i)sums, (__m256i)zero), (__m256i)top);
#else
    Shorts over = sums > top;
    return (sums & (sums > zero) & ~over) | (top & over);
#endif
}

KR_INLINE int32_t clipped_dot(const Shorts *sums, const Shorts *weights, int vectors) {
#ifdef __AVX2__
    __m256i pairs = {0};
    for (int v = 0; v < vectors; v++)
        pairs = _mm256_add_epi32(
            pairs, _mm256_madd_epi16((__m256i)clipped_relu(sums[v]), (__m256i)weights[v]));
    __m128i half = _mm_add_epi32(_mm256_castsi256_si128(pairs), _mm256_extracti128_si256(pairs, 1));
    half = _mm_add_epi32(half, _mm_unpackhi_epi64(half, half));
    return _mm_cvtsi128_si32(_mm_add_epi32(half, _mm_srli_epi64(half, 32)));
#else
    Shorts inputs[MAX_BLOCKS * BLOCK_VECTORS];
    int32_t total = 0;
    for (int v = 0; v < vectors; v++) inputs[v] = clipped_relu(sums[v]);
    for (int i = 0; i < vectors * SHORTS; i++)
        total += ((const int16_t *)inputs)[i] * ((const int16_t *)weights)[i];
    return total;
#endif
}
