/* Elementary functions of eight floats at a time.
 *
 * Every code path does the same operations in the same order, and none comes from a library, so
 * they agree to the last bit. */
#pragma once

#include "base/simd.h"

/* 2^n e^r, with e^r by its series. The relative error is under 1e-5. */
KR_INLINE Floats floats_exp(Floats x) {
    const float rounder = 0x1.8p23f; /* adding it leaves a whole number in the low bits */
    x = floats_clamp(x, -60, 60);
    Floats shifted = x * 1.44269504f + rounder, r = x - (shifted - rounder) * 0.693147181f;
    Floats series = 1 + r * (1 + r * (0.5f + r * (1.f / 6 + r * (1.f / 24 + r * (1.f / 120)))));
    return series * (Floats)((((FloatBits)shifted + 127) & 255) << 23);
}

KR_INLINE Floats floats_tanh(Floats x) { return 1 - 2 / (1 + floats_exp(x + x)); }

/* Abramowitz and Stegun's formula 4.4.49, reflected beyond 1. */
KR_INLINE Floats floats_arctan(Floats x) {
    static const float TERMS[] = {-0.0161657367f, 0.0429096138f, -0.0752896400f, 0.1065626393f,
                                  -0.1420889944f, 0.1999355085f, -0.3333314528f, 1};
    FloatBits sign = (FloatBits)x & INT32_MIN;
    Floats size = (Floats)((FloatBits)x ^ sign);
    FloatBits large = floats_above(size, floats_of(1));
    Floats t = floats_pick(large, 1 / size, size), series = floats_of(0.0028662257f);
    for (int i = 0; i < 8; i++) series = series * (t * t) + TERMS[i];
    return (Floats)((FloatBits)floats_pick(large, 1.57079633f - t * series, t * series) ^ sign);
}
