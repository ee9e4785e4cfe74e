/* The weights of a line network, and how its lines lie on the board. */
#pragma once

#include "base/floats.h"
#include "eval/lines/channels.h"
#include "eval/model.h"

enum {
    MAX_NEIGHBOURS = KR_LINE_TOUCHES - 4,
    LOGIT_UNIT = 1024 /* a move that scores this much higher is e times as likely to be best */
};

/* The entries of a cell's four lines, 16 bits each from the lowest. */
typedef uint64_t Entries;

/* Another cell that shares a line with a stone, and what that line's entry gains. */
typedef struct {
    uint16_t cell, gain;
    uint8_t shift; /* of the line in Entries */
} Neighbour;

typedef struct {
    Entries own_gains;
    int count;
    Neighbour neighbours[MAX_NEIGHBOURS];
} CellUpdate;

typedef struct {
    kr_model base;
    int cell_count, blocks;
    int units[KR_LINE_LAYERS + 1]; /* 0 after the last */
    Entries starts[KR_MAX_CELLS];
    CellUpdate updates[KR_MAX_CELLS];
    int32_t empty_totals[2 * KR_MAX_CHANNELS];
    _Alignas(64) int16_t policy[2][2 * KR_MAX_CHANNELS]; /* by mover, as are the next two */
    const float *layers[2]; /* the hidden ones, and then the output's weights */
    float output_bias[2];
    uint16_t rows[UINT16_MAX];
    _Alignas(64) int16_t table[];
} LineModel;

KR_INLINE const Shorts *row_of_line(const LineModel *lines, Entries entries, int shift,
                                    int vectors) {
    return (const Shorts *)lines->table +
           lines->rows[(uint16_t)(entries >> shift)] * (size_t)vectors;
}

KR_INLINE void sum_rows(const LineModel *lines, Entries entries, Shorts *sum, int vectors) {
    const Shorts *rows[4];
    for (int d = 0; d < 4; d++) rows[d] = row_of_line(lines, entries, 16 * d, vectors);
    for (int v = 0; v < vectors; v++) sum[v] = rows[0][v] + rows[1][v] + rows[2][v] + rows[3][v];
}

KR_INLINE void add_channels(int32_t *totals, const Shorts *channels, int vectors) {
    for (int i = 0; i < vectors * SHORTS; i++) totals[i] += ((const int16_t *)channels)[i];
}

/* Sets a cell's sum from its entries, and adds its channels to `totals`. */
KR_INLINE void count_cell(const LineModel *lines, Entries entries, Shorts *sum, int32_t *totals,
                          int vectors) {
    Shorts channels[MAX_BLOCKS * BLOCK_VECTORS];
    sum_rows(lines, entries, sum, vectors);
    for (int v = 0; v < vectors; v++) channels[v] = clipped_relu(sum[v]);
    add_channels(totals, channels, vectors);
}
