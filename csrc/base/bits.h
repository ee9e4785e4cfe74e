/* Sets of squares in 64-bit words. */
#pragma once

#include "base/simd.h"

KR_INLINE int count_bits(uint64_t bits) { return __builtin_popcountll(bits); }
KR_INLINE int lowest_bit(uint64_t bits) { return __builtin_ctzll(bits); }
KR_INLINE int highest_bit(uint64_t bits) { return 63 - __builtin_clzll(bits); }
KR_INLINE uint64_t bit(int number) { return 1ull << number; }

/* The number of the set bit that has `skipped` set bits below it. */
KR_INLINE int nth_bit(uint64_t bits, uint32_t skipped) {
#ifdef __BMI2__
    return lowest_bit(_pdep_u64(bit((int)skipped), bits));
#else
    while (skipped--) bits &= bits - 1;
    return lowest_bit(bits);
#endif
}
