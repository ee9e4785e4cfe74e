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
 * loop over them in strides of WAYS. */
#ifdef __AVX2__
enum { WAYS = 4 };
typedef uint64_t Ways __attribute__((vector_size(32)));

KR_INLINE Ways ways_from(const uint64_t *each) {
    return (Ways)_mm256_loadu_si256((const __m256i *)each);
}
KR_INLINE Ways in_each_way(uint64_t set) { return (Ways){set, set, set, set}; }
KR_INLINE Ways unless_empty(Ways set, Ways test) { return set & ~(Ways)(test == 0); }

KR_INLINE uint64_t merge_ways(Ways sets) {
    __m128i half =
        _mm256_castsi256_si128((__m256i)sets) | _mm256_extracti128_si256((__m256i)sets, 1);
    return (uint64_t)_mm_cvtsi128_si64(half | _mm_unpackhi_epi64(half, half));
}
#else
enum { WAYS = 1 };
typedef uint64_t Ways;

KR_INLINE Ways ways_from(const uint64_t *each) { return *each; }
KR_INLINE Ways in_each_way(uint64_t set) { return set; }
KR_INLINE Ways unless_empty(Ways set, Ways test) { return test ? set : 0; }
KR_INLINE uint64_t merge_ways(Ways sets) { return sets; }
#endif
