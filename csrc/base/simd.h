/* The vector types, and each operation on them that differs between code paths.
 *
 *                portable   neon   avx2   avx512   for
 *   Lanes          8 x 32 bits, unsigned           a board's lines, and sums of pattern weights
 *   Floats4        4 x float                       a pattern's weights in four phases
 *   Floats         8 x float                       networks and learning
 *   Vector         4        4      8      16       floats, in a residual network's layers
 *   Shorts         8        8      16     16       16-bit integers, in a network's channels
 *   Pairs          4        4      8      8        32-bit sums of the products of two Shorts
 *   Shorts8        8 x 16 bits                     a pattern's weights in all its phases
 *   Indices        16 x 16 bits, unsigned          the entries of pattern tables
 *   Directions     1        1      4      4        64-bit sets of squares
 *
 * They are the vector extensions of GCC, so operators work on every lane, and the compiler splits a
 * vector that is wider than the path's registers. An operation has a portable form in its last
 * #else, and every other form must give the same bits. */
#pragma once

#ifdef __SSE2__
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#include "base/api.h"

/* GCC 14 for aarch64 fails on an argument whose type has this attribute. On that machine the build
 * turns strict aliasing off instead. */
#ifdef __aarch64__
#define MAY_ALIAS
#else
#define MAY_ALIAS may_alias
#endif

/* Where registers have 16 bytes, GCC compares and shuffles a vector of 32 one lane at a time. These
 * let such an operation work on its halves. clang refuses a HALF within JOINED's `low`. */
#define HALF(Half, whole, n)                                                                       \
    ((union {                                                                                      \
         __typeof__(whole) both;                                                                   \
         Half half[2];                                                                             \
     }){whole}                                                                                     \
         .half[n])
#define JOINED(Whole, low, high)                                                                   \
    ((union {                                                                                      \
         __typeof__(low) half[2];                                                                  \
         Whole both;                                                                               \
     }){{low, high}}                                                                               \
         .both)

/* ---- Lanes ---- */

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
#elif defined(__aarch64__)
    return JOINED(Lanes, vld1q_u32(four), vld1q_u32(four));
#else
    return (Lanes){four[0], four[1], four[2], four[3], four[0], four[1], four[2], four[3]};
#endif
}

KR_INLINE Lanes lanes_swap_halves(Lanes x) {
#ifdef __AVX2__
    return SHUFFLE(x, x, 4, 5, 6, 7, 0, 1, 2, 3);
#elif defined(__aarch64__)
    uint32x4_t high = HALF(uint32x4_t, x, 1);
    return JOINED(Lanes, high, HALF(uint32x4_t, x, 0));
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
#elif defined(__aarch64__)
    uint32x4_t low = vcombine_u32(vld1_u32(a), vld1_u32(b));
    uint32x4_t high = vcombine_u32(vld1_u32(c), vld1_u32(d));
    return JOINED(Lanes, vuzp1q_u32(low, high), vuzp2q_u32(low, high));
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
#elif defined(__aarch64__)
    uint32x4_t low = vpaddlq_u16(vpaddlq_u8(vcntq_u8(HALF(uint8x16_t, x, 0))));
    return JOINED(Lanes, low, vpaddlq_u16(vpaddlq_u8(vcntq_u8(HALF(uint8x16_t, x, 1)))));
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
#elif defined(__aarch64__)
    uint32x4_t low = HALF(uint32x4_t, x, 0), high = HALF(uint32x4_t, x, 1), bits = {1, 2, 4, 8};
    return vaddvq_u32((vtstq_u32(low, low) & bits) | (vtstq_u32(high, high) & bits << 4));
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
#elif defined(__aarch64__)
    return vaddvq_u32(HALF(uint32x4_t, x, 0) + HALF(uint32x4_t, x, 1));
#else
    return x[0] + x[1] + x[2] + x[3] + x[4] + x[5] + x[6] + x[7];
#endif
}

KR_INLINE void lanes_half_sums(Lanes x, uint32_t sums[2]) {
#ifdef __AVX2__
    x += SHUFFLE(x, x, 2, 3, 0, 1, 6, 7, 4, 5);
    x += SHUFFLE(x, x, 1, 0, 3, 2, 5, 4, 7, 6);
    sums[0] = x[0], sums[1] = x[4];
#elif defined(__aarch64__)
    sums[0] = vaddvq_u32(HALF(uint32x4_t, x, 0)), sums[1] = vaddvq_u32(HALF(uint32x4_t, x, 1));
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
#elif defined(__aarch64__)
    uint32x4_t rows[2][4];
    for (int half = 0; half < 2; half++) {
        uint32x4x2_t a = vzipq_u32(HALF(uint32x4_t, in[0], half), HALF(uint32x4_t, in[2], half));
        uint32x4x2_t b = vzipq_u32(HALF(uint32x4_t, in[1], half), HALF(uint32x4_t, in[3], half));
        for (int row = 0; row < 4; row++)
            rows[half][row] = vzipq_u32(a.val[row / 2], b.val[row / 2]).val[row % 2];
    }
    for (int row = 0; row < 4; row++) out[row] = JOINED(Lanes, rows[0][row], rows[1][row]);
#else
    for (int row = 0; row < 4; row++)
        for (int column = 0; column < 4; column++) {
            out[row][column] = in[column][row];
            out[row][column + 4] = in[column][row + 4];
        }
#endif
}

/* A path that multiplies 16-bit numbers into 32-bit lanes in one instruction has this function. */
#ifdef __AVX2__
#define HAS_WIDENING_MULTIPLY 1
/* The factor and the eight numbers must each fit a signed 16-bit number. */
KR_INLINE void add_eight_products(uint32_t *aligned_sums, const uint16_t *numbers, int factor) {
    __m256i *sums = (__m256i *)aligned_sums;
    __m256i wide = _mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)numbers));
    *sums = _mm256_add_epi32(*sums, _mm256_madd_epi16(wide, _mm256_set1_epi32(factor & 0xffff)));
}
#else
#define HAS_WIDENING_MULTIPLY 0
#endif

/* ---- Floats4 ---- */

/* An array of floats can be read as an array of these. */
typedef float Floats4 __attribute__((vector_size(16), aligned(4), MAY_ALIAS));
typedef int32_t FloatBits4 __attribute__((vector_size(16)));

KR_INLINE Floats4 floats4_pick(FloatBits4 mask, Floats4 where_set, Floats4 elsewhere) {
    return (Floats4)((mask & (FloatBits4)where_set) | (~mask & (FloatBits4)elsewhere));
}

/* ---- Floats ---- */

typedef float Floats __attribute__((vector_size(32)));
typedef int32_t FloatBits __attribute__((vector_size(32)));
/* An array of floats can be read as an array of these. */
typedef float LooseFloats __attribute__((vector_size(32), aligned(4), MAY_ALIAS));

KR_INLINE Floats floats_of(float x) { return (Floats){x, x, x, x, x, x, x, x}; }

KR_INLINE Floats floats_pick(FloatBits mask, Floats where_set, Floats elsewhere) {
    return (Floats)((mask & (FloatBits)where_set) | (~mask & (FloatBits)elsewhere));
}

/* A comparison gives all ones in each lane where it holds. */
KR_INLINE FloatBits floats_above(Floats a, Floats b) {
#ifdef __AVX2__
    return a > b;
#else
    FloatBits4 low = HALF(Floats4, a, 0) > HALF(Floats4, b, 0);
    return JOINED(FloatBits, low, HALF(Floats4, a, 1) > HALF(Floats4, b, 1));
#endif
}

KR_INLINE FloatBits floats_equal(Floats a, Floats b) {
#ifdef __AVX2__
    return a == b;
#else
    FloatBits4 low = HALF(Floats4, a, 0) == HALF(Floats4, b, 0);
    return JOINED(FloatBits, low, HALF(Floats4, a, 1) == HALF(Floats4, b, 1));
#endif
}

KR_INLINE FloatBits floats_positive(Floats x) { return floats_above(x, floats_of(0)); }

/* NaN becomes `low`. */
KR_INLINE Floats floats_clamp(Floats x, float low, float high) {
    x = floats_pick(floats_above(x, floats_of(low)), x, floats_of(low));
    return floats_pick(floats_above(floats_of(high), x), x, floats_of(high));
}

/* Keeps each number within 0 and `limit`. NaN becomes 0. */
KR_INLINE Floats floats_clip(Floats x, float limit) {
#ifdef __AVX2__
    return _mm256_min_ps(_mm256_max_ps(x, floats_of(0)), floats_of(limit));
#else
    return floats_clamp(x, 0, limit);
#endif
}

KR_INLINE float floats_sum(Floats x) {
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

/* ---- Vector: as many floats as a register holds. Lanes never mix, so results do not vary ---- */

#ifdef __AVX512F__
#define VECTOR_FLOATS 16
#elif defined(__AVX2__)
#define VECTOR_FLOATS 8
#else
#define VECTOR_FLOATS 4
#endif

#if defined(__AVX512F__) || defined(__aarch64__)
#define VECTOR_REGISTERS 32
#else
#define VECTOR_REGISTERS 16
#endif

typedef float Vector __attribute__((vector_size(4 * VECTOR_FLOATS)));
typedef float UnalignedVector
    __attribute__((vector_size(4 * VECTOR_FLOATS), aligned(4), MAY_ALIAS));
typedef int32_t VectorBits __attribute__((vector_size(4 * VECTOR_FLOATS)));

KR_INLINE Vector vector_of(float x) { return x - (Vector){0}; }
KR_INLINE Vector vector_load(const float *from) { return *(const UnalignedVector *)from; }
KR_INLINE void vector_store(float *to, Vector x) { *(UnalignedVector *)to = x; }

/* These two touch no more than `left` floats, which is a multiple of 8. */
#ifdef __AVX512F__
KR_INLINE Vector vector_load_some(const float *from, int left) {
    return _mm512_maskz_loadu_ps(left < VECTOR_FLOATS ? 0xff : 0xffff, from);
}
KR_INLINE void vector_store_some(float *to, Vector x, int left) {
    _mm512_mask_storeu_ps(to, left < VECTOR_FLOATS ? 0xff : 0xffff, x);
}
#else
KR_INLINE Vector vector_load_some(const float *from, int left) {
    return (void)left, vector_load(from);
}
KR_INLINE void vector_store_some(float *to, Vector x, int left) { (void)left, vector_store(to, x); }
#endif

KR_NOINLINE Vector vector_fma_by_lane(Vector a, Vector b, Vector c) {
    for (int i = 0; i < VECTOR_FLOATS; i++) c[i] = __builtin_fmaf(a[i], b[i], c[i]);
    return c;
}

/* a * b + c, rounded once. */
KR_INLINE Vector vector_fma(Vector a, Vector b, Vector c) {
#if defined(__AVX512F__)
    return _mm512_fmadd_ps(a, b, c);
#elif defined(__FMA__)
    return _mm256_fmadd_ps(a, b, c);
#elif defined(__aarch64__)
    return vfmaq_f32(c, a, b);
#elif defined(__SSE2__)
    /* A double holds the product exactly. Rounding the sum twice can then go wrong only if the
     * first leaves it halfway between two floats, or if the float is subnormal. */
    __m128d low = _mm_cvtps_pd(a) * _mm_cvtps_pd(b) + _mm_cvtps_pd(c);
    __m128d high = _mm_cvtps_pd(_mm_movehl_ps(a, a)) * _mm_cvtps_pd(_mm_movehl_ps(b, b)) +
                   _mm_cvtps_pd(_mm_movehl_ps(c, c));
    Vector sum = _mm_movelh_ps(_mm_cvtpd_ps(low), _mm_cvtpd_ps(high));
    VectorBits lost = (VectorBits)_mm_shuffle_ps((__m128)low, (__m128)high, 0x88) & 0x1fffffff;
    VectorBits size = (VectorBits)sum & INT32_MAX;
    VectorBits doubtful = (lost == 0x10000000) | ((size > 0) & (size <= 0x00800000));
    return UNLIKELY(_mm_movemask_ps((__m128)doubtful)) ? vector_fma_by_lane(a, b, c) : sum;
#else
    return vector_fma_by_lane(a, b, c);
#endif
}

KR_INLINE Vector vector_where(VectorBits mask, Vector x) { return (Vector)((VectorBits)x & mask); }

/* `b` where either is NaN. */
KR_INLINE Vector vector_max(Vector a, Vector b) {
#if defined(__AVX512F__)
    return _mm512_max_ps(a, b);
#elif defined(__FMA__)
    return _mm256_max_ps(a, b);
#else
    return (Vector)(((a > b) & (VectorBits)a) | (~(a > b) & (VectorBits)b));
#endif
}

/* ---- Shorts, Shorts8 and Indices ---- */

#ifdef __AVX2__
enum { SHORTS = 16 };
#else
enum { SHORTS = 8 };
#endif

typedef int16_t Shorts __attribute__((vector_size(2 * SHORTS), MAY_ALIAS));
typedef int16_t Shorts8 __attribute__((vector_size(16)));
typedef uint16_t Indices __attribute__((vector_size(32), aligned(2), MAY_ALIAS));

/* Keeps each number within 0 and `limit`. */
KR_INLINE Shorts shorts_clip(Shorts x, int16_t limit) {
    Shorts zero = {0}, top = zero + limit;
#ifdef __AVX2__
    return (Shorts)_mm256_min_epi16(_mm256_max_epi16((__m256i)x, (__m256i)zero), (__m256i)top);
#elif defined(__SSE2__)
    return (Shorts)_mm_min_epi16(_mm_max_epi16((__m128i)x, (__m128i)zero), (__m128i)top);
#elif defined(__aarch64__)
    return (Shorts)vminq_s16(vmaxq_s16((int16x8_t)x, (int16x8_t)zero), (int16x8_t)top);
#else
    Shorts over = x > top;
    return (x & (x > zero) & ~over) | (top & over);
#endif
}

/* These two wrap around, which the operators of signed numbers may not. */
typedef uint16_t UnsignedShorts __attribute__((vector_size(2 * SHORTS)));
KR_INLINE Shorts shorts_add(Shorts a, Shorts b) {
    return (Shorts)((UnsignedShorts)a + (UnsignedShorts)b);
}
KR_INLINE Shorts shorts_subtract(Shorts a, Shorts b) {
    return (Shorts)((UnsignedShorts)a - (UnsignedShorts)b);
}

enum { PAIRS = SHORTS / 2 };
typedef int32_t Pairs __attribute__((vector_size(2 * SHORTS), aligned(4), MAY_ALIAS));
typedef uint32_t UnsignedPairs __attribute__((vector_size(2 * SHORTS)));

/* The same two numbers in every pair of lanes. */
KR_INLINE Shorts shorts_of_pair(const int16_t *two) {
    int32_t pair;
    __builtin_memcpy(&pair, two, sizeof pair);
    return (Shorts)(pair + (Pairs){0});
}

/* Adds the products of each pair of lanes to one sum, which wraps around. */
KR_INLINE Pairs add_pair_products(Pairs sums, Shorts a, Shorts b) {
#if defined(__AVX2__)
    UnsignedPairs products = (UnsignedPairs)_mm256_madd_epi16((__m256i)a, (__m256i)b);
#elif defined(__SSE2__)
    UnsignedPairs products = (UnsignedPairs)_mm_madd_epi16((__m128i)a, (__m128i)b);
#elif defined(__aarch64__)
    int16x8_t x = (int16x8_t)a, y = (int16x8_t)b;
    int32x4_t low = vmull_s16(vget_low_s16(x), vget_low_s16(y));
    UnsignedPairs products = (UnsignedPairs)vpaddq_s32(low, vmull_high_s16(x, y));
#else
    UnsignedPairs products;
    for (int i = 0; i < PAIRS; i++)
        products[i] = (uint32_t)(a[2 * i] * b[2 * i]) + (uint32_t)(a[2 * i + 1] * b[2 * i + 1]);
#endif
    return (Pairs)((UnsignedPairs)sums + products);
}

/* The sum wraps around. */
KR_INLINE int32_t pairs_sum(Pairs x) {
#ifdef __AVX2__
    __m128i half =
        _mm_add_epi32(_mm256_castsi256_si128((__m256i)x), _mm256_extracti128_si256((__m256i)x, 1));
    half = _mm_add_epi32(half, _mm_unpackhi_epi64(half, half));
    return _mm_cvtsi128_si32(_mm_add_epi32(half, _mm_srli_epi64(half, 32)));
#elif defined(__aarch64__)
    return vaddvq_s32((int32x4_t)x);
#else
    return (int32_t)((uint32_t)x[0] + (uint32_t)x[1] + (uint32_t)x[2] + (uint32_t)x[3]);
#endif
}

/* The numbers of `low` and then those of `high`, each brought within 16 bits. */
KR_INLINE Shorts shorts_saturated(Pairs low, Pairs high) {
#ifdef __AVX2__
    return (Shorts)_mm256_permute4x64_epi64(_mm256_packs_epi32((__m256i)low, (__m256i)high), 0xd8);
#elif defined(__SSE2__)
    return (Shorts)_mm_packs_epi32((__m128i)low, (__m128i)high);
#elif defined(__aarch64__)
    return (Shorts)vqmovn_high_s32(vqmovn_s32((int32x4_t)low), (int32x4_t)high);
#else
    Shorts both;
    for (int i = 0; i < PAIRS; i++) {
        both[i] = (int16_t)clamp_int(low[i], INT16_MIN, INT16_MAX);
        both[PAIRS + i] = (int16_t)clamp_int(high[i], INT16_MIN, INT16_MAX);
    }
    return both;
#endif
}

/* The dot product of the clipped `x` and the weights. */
KR_INLINE int32_t shorts_clipped_dot(const Shorts *x, int16_t limit, const Shorts *weights,
                                     int vectors) {
    Pairs sums = {0};
    for (int v = 0; v < vectors; v++)
        sums = add_pair_products(sums, shorts_clip(x[v], limit), weights[v]);
    return pairs_sum(sums);
}

/* Extends each number's sign. */
KR_INLINE Lanes lanes_of_shorts(Shorts8 x) {
#ifdef __AVX2__
    return (Lanes)_mm256_cvtepi16_epi32((__m128i)x);
#elif defined(__aarch64__)
    return JOINED(Lanes, vmovl_s16(vget_low_s16((int16x8_t)x)), vmovl_high_s16((int16x8_t)x));
#else
    return __builtin_convertvector(x, Lanes);
#endif
}

/* ---- Directions ---- */

/* The same code serves a board's four directions at once in a vector, or one at a time in a word.
 * Loop over them in strides of DIRECTION_LANES. */
#ifdef __AVX2__
enum { DIRECTION_LANES = 4 };
typedef uint64_t Directions __attribute__((vector_size(32)));

KR_INLINE Directions directions_load(const uint64_t *each) {
    return (Directions)_mm256_loadu_si256((const __m256i *)each);
}
KR_INLINE Directions directions_splat(uint64_t set) { return (Directions){set, set, set, set}; }
KR_INLINE Directions keep_where_nonzero(Directions set, Directions test) {
    return set & ~(Directions)(test == 0);
}
/* Both numbers must be below 2^63. */
KR_INLINE Directions keep_where_above(Directions set, Directions high, Directions low) {
    return set & (Directions)_mm256_cmpgt_epi64((__m256i)high, (__m256i)low);
}

KR_INLINE uint64_t directions_union(Directions sets) {
    __m128i half =
        _mm256_castsi256_si128((__m256i)sets) | _mm256_extracti128_si256((__m256i)sets, 1);
    return (uint64_t)_mm_cvtsi128_si64(half | _mm_unpackhi_epi64(half, half));
}
#else
enum { DIRECTION_LANES = 1 };
typedef uint64_t Directions;

KR_INLINE Directions directions_load(const uint64_t *each) { return *each; }
KR_INLINE Directions directions_splat(uint64_t set) { return set; }
KR_INLINE Directions keep_where_nonzero(Directions set, Directions test) { return test ? set : 0; }
KR_INLINE Directions keep_where_above(Directions set, Directions high, Directions low) {
    return high > low ? set : 0;
}
KR_INLINE uint64_t directions_union(Directions sets) { return sets; }
#endif
