/* Products of matrices. Each sum is taken in the order of its terms, with fused multiply-adds, so
 * it has the same bits on every code path and in a batch of any size. */
#pragma once

#include "base/simd.h"
#include "eval/resnet/layers.h"

/* A panel's sums and operands fit the registers. With NEON each row's factor takes one too. */
enum { PANEL_ROWS = VECTOR_FLOATS == 4 ? 5 : 6, PANEL_VECTORS = VECTOR_REGISTERS / 8 };

KR_INLINE void multiply_panel(const Product *p, int row, int rows, int column, int vectors) {
    ptrdiff_t row_step = p->left_row_step, term_step = p->left_term_step;
    ptrdiff_t right_step = p->right_step, out_step = p->out_step;
    Vector sums[PANEL_ROWS][PANEL_VECTORS], terms[PANEL_VECTORS];
#pragma GCC unroll 24
    for (int n = 0; n < rows * vectors; n++) {
        int i = n / vectors, j = n % vectors;
        sums[i][j] =
            p->start
                ? vector_load(p->start + (row + i) * p->start_step + column + j * VECTOR_FLOATS)
                : vector_of(0);
    }
    const float *left = p->left + row * row_step, *right = p->right + column;
    for (int term = p->terms; term--; left += term_step, right += right_step) {
#pragma GCC unroll 4
        for (int j = 0; j < vectors; j++) terms[j] = vector_load(right + j * VECTOR_FLOATS);
#pragma GCC unroll 24
        for (int n = 0; n < rows * vectors; n++) {
            int i = n / vectors, j = n % vectors;
            sums[i][j] = vector_fma(vector_of(left[i * row_step]), terms[j], sums[i][j]);
        }
    }
    float *out = p->out + row * out_step + column;
#pragma GCC unroll 24
    for (int n = 0; n < rows * vectors; n++)
        vector_store(out + n / vectors * out_step + n % vectors * VECTOR_FLOATS,
                     sums[n / vectors][n % vectors]);
}

KR_INLINE void multiply_rows(const Product *p, int row, int rows) {
    int column = 0;
    for (; column + PANEL_VECTORS * VECTOR_FLOATS <= p->columns;
         column += PANEL_VECTORS * VECTOR_FLOATS)
        multiply_panel(p, row, rows, column, PANEL_VECTORS);
#if VECTOR_FLOATS == 16
    int left = (p->columns - column) / VECTOR_FLOATS;
    if (left == 3) multiply_panel(p, row, rows, column, 3);
    if (left == 2) multiply_panel(p, row, rows, column, 2);
    if (left == 1) multiply_panel(p, row, rows, column, 1);
#endif
}

/* Panels are of nearly equal heights, since one of under four rows waits on its own sums. */
KR_NOINLINE void multiply(const Product *p) {
    int panels = (p->rows + PANEL_ROWS - 1) / PANEL_ROWS;
    for (int row = 0, rows; panels; row += rows, panels--) {
        switch (rows = (p->rows - row + panels - 1) / panels) {
        case 1:
            multiply_rows(p, row, 1);
            break;
        case 2:
            multiply_rows(p, row, 2);
            break;
        case 3:
            multiply_rows(p, row, 3);
            break;
        case 4:
            multiply_rows(p, row, 4);
            break;
        case 5:
            multiply_rows(p, row, 5);
            break;
        default:
            multiply_rows(p, row, PANEL_ROWS);
        }
    }
}
