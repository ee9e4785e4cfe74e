/* Eight 32-bit lanes: one register on the AVX2 path, and whatever the compiler has elsewhere. */
#pragma once

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include "base/api.h"

/* Aligned like their elements, so they can live in memory from malloc. */
typedef uint32_t Lanes __attribute__((vector_size(32), aligned(4)));

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (Lanes){__VA_ARGS__})
#endif

/* The same four numbers in each half. */
KR_INLINE Lanes lanes_twice(const uint32_t four[4]) {
#ifdef __AVX2__
    return (Lanes)_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)four));
#else
    return (Lanes){four[0], four[1], four[2], four[3], four[0], four[1], four[2], four[3]};
#endif
}

KR_INLINE Lanes lanes_swap_halves(Lanes x) {
#ifdef __AVX2__
    return SHUFFLE(x, x, 4, 5, 6, 7, 0, 1, 2, 3);
#else
    return (Lanes){x[4], x[5], x[6], x[7], x[0], x[1], x[2], x[3]};
#endif
}

/* The first of each of four pairs, and then the second of each. */
KR_INLINE Lanes lanes_of_pairs(const uint32_t *a, const uint32_t *b, const uint32_t *c,
                               const uint32_t *d) {
#ifdef __AVX2__
    __m128i low = _mm_unpacklo_epi32(_mm_loadl_epi64((const __m128i *)a),
                                     _mm_loadl_epi64((const __m128i *)b));
    __m128i high = _mm_unpacklo_epi32(_mm_loadl_epi64((const __m128i *)c),
                                      _mm_loadl_epi64((const __m128i *)d));
    return (Lanes)_mm256_permute4x64_epi64(_mm256_set_m128i(high, low), 0xd8);
#else
    return (Lanes){a[0], b[0], c[0], d[0], a[1], b[1], c[1], d[1]};
#endif
}

KR_INLINE Lanes lanes_popcount(Lanes x) {
#ifdef __AVX2__
    __m256i nibbles = _mm256_set_epi64x(0x0403030203020201, 0x0302020102010100, 0x0403030203020201,
                                        0x0302020102010100);
    __m256i bytes = _mm256_add_epi8(_mm256_shuffle_epi8(nibbles, (__m256i)(x & 0x0f0f0f0fu)),
                                    _mm256_shuffle_epi8(nibbles, (__m256i)(x >> 4 & 0x0f0f0f0fu)));
    return (Lanes)_mm256_madd_epi16(_mm256_maddubs_epi16(bytes, _mm256_set1_epi8(1)),
                                    _mm256_set1_epi16(1));
#else
    x -= x >> 1 & 0x55555555u;
    x = (x & 0x33333333u) + (x >> 2 & 0x33333333u);
    x = (x + (x >> 4)) & 0x0f0f0f0fu;
    x += x >> 8;
    return (x + (x >> 16)) & 63u;
#endif
}

/* 1 in each lane that has a bit set. Bit 31 must be clear. */
KR_INLINE Lanes lanes_any(Lanes x) { return -x >> 31; }

/* A bit for each lane that is not zero. */
KR_INLINE unsigned lanes_nonzero(Lanes x) {
#ifdef __AVX2__
    return (unsigned)_mm256_movemask_ps((__m256)(x == 0)) ^ 255;
#else
    unsigned bits = 0;
    for (int i = 0; i < 8; i++) bits |= (unsigned)(x[i] != 0) << i;
    return bits;
#endif
}

KR_INLINE uint32_t lanes_sum(Lanes x) {
#ifdef __AVX2__
    x += lanes_swap_halves(x);
    x += SHUFFLE(x, x, 2, 3, 0, 1, 6, 7, 4, 5);
    return x[0] + x[1];
#else
    return x[0] + x[1] + x[2] + x[3] + x[4] + x[5] + x[6] + x[7];
#endif
}

KR_INLINE void lanes_half_sums(Lanes x, uint32_t sums[2]) {
#ifdef __AVX2__
    x += SHUFFLE(x, x, 2, 3, 0, 1, 6, 7, 4, 5);
    x += SHUFFLE(x, x, 1, 0, 3, 2, 5, 4, 7, 6);
    sums[0] = x[0], sums[1] = x[4];
#else
    sums[0] = x[0] + x[1] + x[2] + x[3], sums[1] = x[4] + x[5] + x[6] + x[7];
#endif
}

/* Transposes the low halves of four vectors as a 4x4 matrix, and the high halves as another. */
KR_INLINE void lanes_transpose(const Lanes in[4], Lanes out[4]) {
#ifdef __AVX2__
    Lanes a = SHUFFLE(in[0], in[1], 0, 8, 1, 9, 4, 12, 5, 13);
    Lanes b = SHUFFLE(in[0], in[1], 2, 10, 3, 11, 6, 14, 7, 15);
    Lanes c = SHUFFLE(in[2], in[3], 0, 8, 1, 9, 4, 12, 5, 13);
    Lanes d = SHUFFLE(in[2], in[3], 2, 10, 3, 11, 6, 14, 7, 15);
    out[0] = SHUFFLE(a, c, 0, 1, 8, 9, 4, 5, 12, 13);
    out[1] = SHUFFLE(a, c, 2, 3, 10, 11, 6, 7, 14, 15);
    out[2] = SHUFFLE(b, d, 0, 1, 8, 9, 4, 5, 12, 13);
    out[3] = SHUFFLE(b, d, 2, 3, 10, 11, 6, 7, 14, 15);
#else
    for (int row = 0; row < 4; row++)
        for (int column = 0; column < 4; column++) {
            out[row][column] = in[column][row];
            out[row][column + 4] = in[column][row + 4];
        }
#endif
}
