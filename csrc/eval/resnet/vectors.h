/* As many floats as a register of the code path holds. Lanes never mix, so their number changes no
 * result. */
#pragma once

#include "base/api.h"

#ifdef __FMA__
#include <immintrin.h>
#endif

#ifdef __AVX512F__
enum { VECTOR_FLOATS = 16 };
#else
enum { VECTOR_FLOATS = 8 };
#endif

typedef float Vector __attribute__((vector_size(4 * VECTOR_FLOATS)));
typedef float UnalignedVector
    __attribute__((vector_size(4 * VECTOR_FLOATS), aligned(4), may_alias));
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

/* a * b + c, rounded once. */
KR_INLINE Vector vector_fma(Vector a, Vector b, Vector c) {
#if defined(__AVX512F__)
    return _mm512_fmadd_ps(a, b, c);
#elif defined(__FMA__)
    return _mm256_fmadd_ps(a, b, c);
#else
    for (int i = 0; i < VECTOR_FLOATS; i++) c[i] = __builtin_fmaf(a[i], b[i], c[i]);
    return c;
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
