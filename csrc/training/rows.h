/* The one step of a gradient that NumPy has no quick way to take. */
#pragma once

#include "base/api.h"

KR_INLINE void add_row(float *restrict to, const float *restrict row, int width) {
    for (int i = 0; i < width; i++) to[i] += row[i];
}

static int add_rows(float *to, int64_t to_count, const int32_t *numbers, int numbers_a_row,
                    const float *rows, int64_t count, int width) {
    for (int64_t i = 0; i < count; i++, rows += width)
        for (int j = 0; j < numbers_a_row; j++) {
            int64_t number = *numbers++;
            if (!within(number, 0, to_count - 1)) return KR_BAD_ARGUMENT;
            add_row(to + number * width, rows, width);
        }
    return KR_OK;
}
