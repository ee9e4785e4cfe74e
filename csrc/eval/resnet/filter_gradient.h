/* The gradient by a convolution's filters. That by its inputs is a convolution too. */
#pragma once

#include <string.h>

#include "eval/resnet/winograd.h"

/* A y, the transpose of untransform_five. */
KR_INLINE void spread_three(Vector y0, Vector y1, Vector y2, Vector *m) {
    Vector even = y0 + y2;
    m[0] = y0, m[1] = even + y1, m[2] = even - y1, m[3] = (y0 + 2 * y1) + 4 * y2, m[4] = y2;
}

static void transform_gradients(const Convolution *c, Tile tile, float *points) {
    int channels = c->outputs;
    const float *cells[9];
    find_cells(c, tile, 0, c->out, channels, cells);
    for (int k = 0; k < channels; k += VECTOR_FLOATS) {
        Vector rows[3][5], column[5];
#pragma GCC unroll 3
        for (int y = 0; y < 3; y++)
            spread_three(vector_load(cells[3 * y] + k), vector_load(cells[3 * y + 1] + k),
                         vector_load(cells[3 * y + 2] + k), rows[y]);
#pragma GCC unroll 5
        for (int x = 0; x < 5; x++) {
            spread_three(rows[0][x], rows[1][x], rows[2][x], column);
#pragma GCC unroll 5
            for (int y = 0; y < 5; y++)
                vector_store(points + (5 * y + x) * channels + k, column[y]);
        }
    }
}

static void sum_filter_gradient(const Convolution *c, float *scratch, float *gradient) {
    int in_step = TILE_POINTS * c->inputs, out_step = TILE_POINTS * c->outputs;
    float *by_sums = scratch + GROUP_TILES * in_step;
    memset(gradient, 0, (size_t)(in_step * c->outputs) * sizeof *gradient);
    Tile next = {0, 0, 0}, group[GROUP_TILES];
    for (int count; (count = next_group(c, &next, group));) {
        for (int i = 0; i < count; i++) {
            transform_inputs(c, group[i], scratch + i * in_step);
            transform_gradients(c, group[i], by_sums + i * out_step);
        }
        for (int point = 0; point < TILE_POINTS; point++) {
            float *matrix = gradient + point * c->inputs * c->outputs;
            multiply(&(Product){c->inputs, count, c->outputs, scratch + point * c->inputs,
                                by_sums + point * c->outputs, matrix, matrix, 1, in_step, out_step,
                                c->outputs, c->outputs});
        }
    }
}
