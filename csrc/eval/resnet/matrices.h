/* Products of matrices. Each sum is taken in the order of its terms, with fused multiply-adds, so
 * it has the same bits on every code path and in a batch of any size. */
#pragma once

#include "base/floats.h"

#ifdef __FMA__
#include <immintrin.h>
#endif

typedef float UnalignedFloats __attribute__((vector_size(32), aligned(4), may_alias));

KR_INLINE Floats floats_load(const float *from) { return *(const UnalignedFloats *)from; }
KR_INLINE void floats_store(float *to, Floats x) { *(UnalignedFloats *)to = x; }

/* a * b + c, rounded once. */
KR_INLINE Floats floats_fma(Floats a, Floats b, Floats c) {
#ifdef __FMA__
    return _mm256_fmadd_ps(a, b, c);
#else
    for (int i = 0; i < 8; i++) c[i] = __builtin_fmaf(a[i], b[i], c[i]);
    return c;
#endif
}

/* `b` where either is NaN. */
KR_INLINE Floats floats_max(Floats a, Floats b) {
#ifdef __FMA__
    return _mm256_max_ps(a, b);
#else
    return floats_pick(a > b, a, b);
#endif
}

/* out = start + left x right. The steps are in floats. */
typedef struct {
    int rows, terms, columns; /* the columns are a multiple of 16 */
    const float *left, *right;
    const float *start; /* NULL for zeros */
    float *out;
    ptrdiff_t left_row_step, left_term_step, right_step, start_step, out_step;
} Product;

enum { PANEL_ROWS = 6 }; /* by 16 columns: 12 sums, which with 3 operands fit AVX2's registers */

KR_INLINE void multiply_panel(const Product *p, int row, int rows) {
    ptrdiff_t row_step = p->left_row_step, term_step = p->left_term_step;
    ptrdiff_t right_step = p->right_step, out_step = p->out_step;
    for (int column = 0; column < p->columns; column += 16) {
        Floats sums[PANEL_ROWS][2];
#pragma GCC unroll 12
        for (int i = 0; i < 2 * rows; i++)
            sums[i / 2][i % 2] =
                p->start
                    ? floats_load(p->start + (row + i / 2) * p->start_step + column + i % 2 * 8)
                    : floats_of(0);
        const float *left = p->left + row * row_step, *right = p->right + column;
        for (int term = p->terms; term--; left += term_step, right += right_step) {
            Floats low = floats_load(right), high = floats_load(right + 8);
#pragma GCC unroll 6
            for (int i = 0; i < rows; i++) {
                Floats factor = floats_of(left[i * row_step]);
                sums[i][0] = floats_fma(factor, low, sums[i][0]);
                sums[i][1] = floats_fma(factor, high, sums[i][1]);
            }
        }
        float *out = p->out + row * out_step + column;
#pragma GCC unroll 12
        for (int i = 0; i < 2 * rows; i++)
            floats_store(out + i / 2 * out_step + i % 2 * 8, sums[i / 2][i % 2]);
    }
}

/* Panels are of nearly equal heights, since one of under four rows waits on its own sums. */
KR_NOINLINE void multiply(const Product *p) {
    int panels = (p->rows + PANEL_ROWS - 1) / PANEL_ROWS;
    for (int row = 0, rows; panels; row += rows, panels--) {
        switch (rows = (p->rows - row + panels - 1) / panels) {
        case 1:
            multiply_panel(p, row, 1);
            break;
        case 2:
            multiply_panel(p, row, 2);
            break;
        case 3:
            multiply_panel(p, row, 3);
            break;
        case 4:
            multiply_panel(p, row, 4);
            break;
        case 5:
            multiply_panel(p, row, 5);
            break;
        default:
            multiply_panel(p, row, 6);
        }
    }
}

/* out = in x matrix + bias, where rows follow on without gaps. */
static void dense_layer(const float *in, int rows, int inputs, const float *matrix,
                        const float *bias, int outputs, float *out) {
    multiply(
        &(Product){rows, inputs, outputs, in, matrix, bias, out, inputs, 1, outputs, 0, outputs});
}
