/* 3x3 convolutions by Winograd's F(3x3, 3x3), as Lavin and Gray apply his algorithms to networks.
 *
 * A tile of 3x3 outputs reads 5x5 inputs, d, and is A' [(G g G') . (B' d B)] A for a filter g. That
 * takes 25 multiplications in place of 81, and boards of 6, 9 and 15 are whole numbers of tiles.
 *
 *          2 -1 -2  1  0                                    1/2    0    0
 *          0 -2 -1  1  0           1  1  1  1  0           -1/2 -1/2 -1/2
 *     B' = 0  2 -3  1  0      A' = 0  1 -1  2  0      G =  -1/6  1/6 -1/6
 *          0 -1  0  1  0           0  1  1  4  1            1/6  1/3  2/3
 *          0  2 -1 -2  1                                      0    0    1
 *
 * The caller supplies G g G'. The transforms of a group of tiles are [tile][point][channel]. */
#pragma once

#include "eval/resnet/matrices.h"

static const float ZERO_CELL[KR_RESNET_MAX_CHANNELS]; /* what lies off the board */

typedef struct {
    int position, row, column; /* of its first output */
} Tile;

/* Lists the tiles from `next` on, which it moves past them. Gives their number. */
KR_INLINE int next_group(const Convolution *c, Tile *next, Tile *group) {
    int count = 0;
    while (count < GROUP_TILES && next->position < c->count) {
        group[count++] = *next;
        if ((next->column += 3) >= c->width) next->column = 0, next->row += 3;
        if (next->row >= c->height) next->row = 0, next->position++;
    }
    return count;
}

/* The cells of a square that starts `margin` before a tile. */
KR_INLINE void find_cells(const Convolution *c, Tile tile, int margin, const float *planes,
                          int channels, const float **cells) {
    int side = 3 + 2 * margin;
    planes += (ptrdiff_t)tile.position * c->width * c->height * channels;
#pragma GCC unroll 25
    for (int i = 0; i < side * side; i++) {
        int row = tile.row - margin + i / side, column = tile.column - margin + i % side;
        bool inside =
            ((unsigned)row < (unsigned)c->height) & ((unsigned)column < (unsigned)c->width);
        cells[i] = inside ? planes + (row * c->width + column) * channels : ZERO_CELL;
    }
}

/* B' d. */
KR_INLINE void transform_five(Vector d0, Vector d1, Vector d2, Vector d3, Vector d4, Vector *t) {
    Vector odd = d3 - d1, even = d0 - d2;
    t[0] = (even + even) + odd;
    t[1] = odd - (d1 + d2);
    t[2] = odd + 3 * (d1 - d2);
    t[3] = odd;
    t[4] = (d4 - d2) - (odd + odd);
}

KR_NOINLINE void transform_inputs(const Convolution *c, Tile tile, float *points) {
    int channels = c->inputs;
    const float *cells[TILE_POINTS];
    find_cells(c, tile, 1, c->in, channels, cells);
    for (int k = 0; k < channels; k += VECTOR_FLOATS) {
        Vector d[5], rows[5][5], column[5];
#pragma GCC unroll 5
        for (int y = 0; y < 5; y++) {
#pragma GCC unroll 5
            for (int x = 0; x < 5; x++) d[x] = vector_load_some(cells[5 * y + x] + k, channels - k);
            transform_five(d[0], d[1], d[2], d[3], d[4], rows[y]);
        }
#pragma GCC unroll 5
        for (int x = 0; x < 5; x++) {
            transform_five(rows[0][x], rows[1][x], rows[2][x], rows[3][x], rows[4][x], column);
#pragma GCC unroll 5
            for (int y = 0; y < 5; y++)
                vector_store_some(points + (5 * y + x) * channels + k, column[y], channels - k);
        }
    }
}

/* A' m. */
KR_INLINE void untransform_five(Vector m0, Vector m1, Vector m2, Vector m3, Vector m4, Vector *y) {
    Vector sum = m1 + m2;
    y[0] = (m0 + m3) + sum;
    y[1] = (m1 - m2) + 2 * m3;
    y[2] = (sum + m4) + 4 * m3;
}

KR_NOINLINE void write_outputs(const Convolution *c, Tile tile, const float *points) {
    int channels = c->outputs, width = c->width;
    int height_left = c->height - tile.row, width_left = width - tile.column;
    ptrdiff_t first =
        (((ptrdiff_t)tile.position * c->height + tile.row) * width + tile.column) * channels;
    const float *biases = c->biases + tile.position * c->bias_step;
    const float *residual = c->residual, *gate = c->gate;
    float *out = c->out;
    for (int k = 0; k < channels; k += VECTOR_FLOATS) {
        Vector columns[5][3], row[3], bias = vector_load(biases + k);
#pragma GCC unroll 5
        for (int x = 0; x < 5; x++) {
            const float *m = points + x * channels + k;
            untransform_five(vector_load(m), vector_load(m + 5 * channels),
                             vector_load(m + 10 * channels), vector_load(m + 15 * channels),
                             vector_load(m + 20 * channels), columns[x]);
        }
#pragma GCC unroll 3
        for (int y = 0; y < 3; y++) {
            if (y >= height_left) break;
            untransform_five(columns[0][y], columns[1][y], columns[2][y], columns[3][y],
                             columns[4][y], row);
#pragma GCC unroll 3
            for (int x = 0; x < 3; x++) {
                if (x >= width_left) break;
                ptrdiff_t at = first + (y * width + x) * channels + k;
                Vector sum = row[x] + bias;
                if (residual) sum += vector_load(residual + at);
                vector_store(out + at, gate ? vector_where(vector_load(gate + at) > 0, sum)
                                            : vector_max(vector_of(0), sum));
            }
        }
    }
}

KR_NOINLINE void convolve(const Convolution *c, float *scratch) {
    int in_step = TILE_POINTS * c->inputs, out_step = TILE_POINTS * c->outputs;
    float *sums = scratch + GROUP_TILES * in_step;
    Tile next = {0, 0, 0}, group[GROUP_TILES];
    for (int count; (count = next_group(c, &next, group));) {
        for (int i = 0; i < count; i++) transform_inputs(c, group[i], scratch + i * in_step);
        for (int point = 0; point < TILE_POINTS; point++)
            multiply(&(Product){count, c->inputs, c->outputs, scratch + point * c->inputs,
                                c->filters + point * c->inputs * c->outputs, NULL,
                                sums + point * c->outputs, in_step, 1, c->outputs, 0, out_step});
        for (int i = 0; i < count; i++) write_outputs(c, group[i], sums + i * out_step);
    }
}
