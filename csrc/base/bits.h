/* Sets of squares in 64-bit words. */
#pragma once

#ifdef __AVX2__
#include <immintrin.h>
#endif

#include "base/api.h"

KR_INLINE int count_bits(uint64_t bits) { return __builtin_popcountll(bits); }
KR_INLINE int lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }
KR_INLINE int highest_bit(uint64_t bits) { return 63 - __builtin_clzll(bits); }
KR_INLINE uint64_t bit(int number) { return 1ull << number; }

/* The number of the set bit that has `skipped` set bits below it. */
KR_INLINE int nth_bit(uint64_t bits, uint32_t skipped) {
#ifdef __AVX2__
    return lowest_bit(_pdep_u64(bit((int)skipped), bits));
#else
    while (skipped--) bits &= bits - 1;
    return lowest_bit(bits);
#endif
}

/* The same code serves a board's four directions at once in a vector, or one at a time in a word:
 * loop over them in strides of DIRECTION_LANES. */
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
