/* Follows a network of few placements and many phases, where one move changes most placements.
 *
 * Each ply has its own copy of every placement's index, in 16-bit lanes. A changed cell costs a few
 * vector instructions, taking a move back costs nothing, and a score is a fresh sum. */
#pragma once

#include <string.h>

#include "eval/patterns/model.h"
#include "games/types.h"

enum { INDEX_VECTORS = DENSE_PLACEMENTS * sizeof(uint16_t) / sizeof(Indices) };

typedef struct {
    uint16_t of[DENSE_PLACEMENTS];
} PlyIndices;

KR_INLINE void indices_after(const PatternIndex *index, const PlyIndices *before,
                             const CellChange *changes, int count, PlyIndices *after) {
    Indices sums[INDEX_VECTORS];
    for (int v = 0; v < INDEX_VECTORS; v++) sums[v] = ((const Indices *)before->of)[v];
    for (int i = 0; i < count; i++) {
        const Indices *powers = (const Indices *)index->dense_powers[changes[i].cell];
        uint16_t step = (uint16_t)(changes[i].to - changes[i].from);
        for (int v = 0; v < INDEX_VECTORS; v++) sums[v] += powers[v] * step;
    }
    for (int v = 0; v < INDEX_VECTORS; v++) ((Indices *)after->of)[v] = sums[v];
}

static inline void indices_of_board(const PatternIndex *index, const int8_t *cells,
                                    PlyIndices *indices) {
    CellChange pieces[KR_MAX_CELLS];
    int count = 0;
    for (int cell = 0; cell < index->cell_count; cell++) {
        pieces[count] = (CellChange){(int16_t)cell, 0, cells[cell]};
        count += cells[cell] != 0;
    }
    indices_after(index, &(PlyIndices){{0}}, pieces, count, indices);
}

KR_INLINE int32_t sum_at_indices(const PatternModel *patterns, const PlyIndices *indices, int mover,
                                 int phase) {
    const PatternIndex *index = &patterns->index;
    const int16_t *table =
        patterns->mover_tables + (size_t)(2 * phase + mover) * (size_t)index->entry_count;
    int32_t sum = 0;
#pragma GCC unroll 4
    for (int i = 0; i < index->placement_count; i++) {
        sum += table[index->offsets[i] + indices->of[i]];
        KEEP_SCALAR(sum);
    }
    return sum;
}
