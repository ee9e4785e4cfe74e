/* Keeps a line network's sums as a search places stones and takes them back.
 *
 * Nothing is overwritten. A stone gives each cell that it changes a new version, in that ply's own
 * part of a stack, and each ply has a map from cells to their versions. So an undo only lowers a
 * count. Both are made on demand: the versions for a value, the map for a policy or a further
 * stone.
 *
 *     versions   | the root's cells | stone 1: its cell, its neighbours | stone 2 ...
 */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "eval/lines/model.h"
#include "games/types.h"

enum {
    STONE_VERSIONS = 1 + MAX_NEIGHBOURS,
    MAX_VERSIONS = KR_MAX_CELLS + KR_MAX_PLY * STONE_VERSIONS,
    MAP_CHUNK = 32 /* cells that are copied at once */
};
_Static_assert(MAX_VERSIONS <= UINT16_MAX, "a map holds 16-bit versions");

/* Arrays by ply have the root at 0. */
typedef struct {
    int mapped, summed, noted; /* the plies that have a map, versions and totals, and a stone */
    CellChange stones[KR_MAX_PLY];
    Entries entries[MAX_VERSIONS];
    _Alignas(64) int32_t totals[KR_MAX_PLY + 1][2 * KR_MAX_CHANNELS];
    uint16_t maps[KR_MAX_PLY + 1][(KR_MAX_CELLS / MAP_CHUNK + 1) * MAP_CHUNK];
    _Alignas(64) Shorts sums[]; /* [version][vector] */
} LineAccumulator;

/* Calls a function whose last argument is the number of vectors in a cell's channels. Each width
 * gets code of its own, which keeps them in registers. */
#define BY_WIDTH(lines, function, ...)                                                             \
    ((lines)->blocks == 1   ? function(lines, __VA_ARGS__, BLOCK_VECTORS)                          \
     : (lines)->blocks == 2 ? function(lines, __VA_ARGS__, 2 * BLOCK_VECTORS)                      \
     : (lines)->blocks == 3 ? function(lines, __VA_ARGS__, 3 * BLOCK_VECTORS)                      \
                            : function(lines, __VA_ARGS__, 4 * BLOCK_VECTORS))
_Static_assert(MAX_BLOCKS == 4, "BY_WIDTH lists the widths");

static inline LineAccumulator *line_accumulator_new(const LineModel *lines) {
    size_t cell_bytes = (size_t)lines->blocks * BLOCK_VECTORS * sizeof(Shorts);
    return aligned_alloc(64, sizeof(LineAccumulator) + MAX_VERSIONS * cell_bytes);
}

KR_INLINE void count_root(const LineModel *lines, LineAccumulator *accumulator, int vectors) {
    int32_t totals[2 * KR_MAX_CHANNELS];
    for (int i = 0; i < vectors * SHORTS; i++) totals[i] = -lines->empty_totals[i];
    for (int cell = 0; cell < lines->cell_count; cell++) {
        accumulator->maps[0][cell] = (uint16_t)cell;
        count_cell(lines, accumulator->entries[cell], accumulator->sums + cell * vectors, totals,
                   vectors);
    }
    memcpy(accumulator->totals[0], totals, (size_t)vectors * SHORTS * sizeof *totals);
}

KR_NOINLINE void line_refresh(const LineModel *lines, LineAccumulator *accumulator,
                              const int8_t *cells) {
    Entries *entries = accumulator->entries;
    memcpy(entries, lines->starts, (size_t)lines->cell_count * sizeof *entries);
    for (int cell = 0; cell < lines->cell_count; cell++) {
        const CellUpdate *update = &lines->updates[cell];
        if (!cells[cell]) continue;
        entries[cell] += update->own_gains * (Entries)cells[cell];
        for (const Neighbour *n = update->neighbours; n < update->neighbours + update->count; n++)
            entries[n->cell] += (Entries)(n->gain * cells[cell]) << n->shift;
    }
    accumulator->mapped = accumulator->summed = accumulator->noted = 0;
    BY_WIDTH(lines, count_root, accumulator);
}

KR_INLINE void line_undo_stone(LineAccumulator *accumulator) {
    accumulator->noted--;
    accumulator->summed = min_int(accumulator->summed, accumulator->noted);
    accumulator->mapped = min_int(accumulator->mapped, accumulator->noted);
}

/* Of the stone that is played at a ply. */
KR_INLINE int first_version(const LineModel *lines, int ply) {
    return lines->cell_count + ply * STONE_VERSIONS;
}

/* Makes the versions and the totals of the next ply. This one must have its map. */
KR_INLINE void sum_stone(const LineModel *lines, LineAccumulator *accumulator, int vectors) {
    int ply = accumulator->summed++, first = first_version(lines, ply);
    CellChange stone = accumulator->stones[ply];
    const CellUpdate *update = &lines->updates[stone.cell];
    const uint16_t *map = accumulator->maps[ply];
    Entries *entries = accumulator->entries + first;
    Shorts *sum = accumulator->sums + first * vectors, gains[MAX_BLOCKS * BLOCK_VECTORS];

    const Shorts *old = accumulator->sums + map[stone.cell] * (size_t)vectors;
    *entries = accumulator->entries[map[stone.cell]] + update->own_gains * (Entries)stone.to;
    sum_rows(lines, *entries, sum, vectors);
    for (int v = 0; v < vectors; v++) gains[v] = clipped_relu(sum[v]) - clipped_relu(old[v]);

    for (const Neighbour *n = update->neighbours, *end = n + update->count; n < end; n++) {
        size_t version = map[n->cell];
        Entries before = accumulator->entries[version];
        Entries after = before + ((Entries)(n->gain * stone.to) << n->shift);
        const Shorts *removed = row_of_line(lines, before, n->shift, vectors);
        const Shorts *added = row_of_line(lines, after, n->shift, vectors);
        *++entries = after;
        old = accumulator->sums + version * (size_t)vectors;
        sum += vectors;
        for (int v = 0; v < vectors; v++) {
            Shorts was = old[v], is = was - removed[v] + added[v]; /* the other order overflows */
            gains[v] += clipped_relu(is) - clipped_relu(was);
            sum[v] = is;
        }
    }
    int32_t *totals = accumulator->totals[ply + 1];
    memcpy(totals, accumulator->totals[ply], (size_t)vectors * SHORTS * sizeof *totals);
    add_channels(totals, gains, vectors);
}

/* Gives the last ply that was summed its map. */
KR_INLINE void map_summed(const LineModel *lines, LineAccumulator *accumulator) {
    if (accumulator->mapped == accumulator->summed) return;
    int ply = accumulator->mapped++, cell = accumulator->stones[ply].cell;
    const CellUpdate *update = &lines->updates[cell];
    uint16_t *map = accumulator->maps[ply + 1], version = (uint16_t)first_version(lines, ply);
    for (int i = 0; i < lines->cell_count; i += MAP_CHUNK) {
        memcpy(map + i, accumulator->maps[ply] + i, MAP_CHUNK * sizeof *map);
        KEEP_SCALAR(i);
    }
    map[cell] = version;
    for (int i = 0; i < update->count; i++) map[update->neighbours[i].cell] = ++version;
}

/* Brings the versions and the totals up to date. */
KR_NOINLINE void line_update(const LineModel *lines, LineAccumulator *accumulator) {
    while (accumulator->summed < accumulator->noted) {
        map_summed(lines, accumulator);
        BY_WIDTH(lines, sum_stone, accumulator);
    }
}
