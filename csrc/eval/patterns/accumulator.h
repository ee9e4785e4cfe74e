/* Keeps the sum of a pattern model's weights as a search plays and takes back moves.
 *
 * The work is lazy. A move only notes its changed cells. When a score is asked for, the sums catch
 * up a change at a time, reading just the placements through each changed cell. The placements'
 * entries stay one change behind, so a leaf writes nothing and has nothing to undo.
 *
 * Sums can be kept up for WIDE_PHASES at most. With more, only the entries follow the moves, and
 * each score is a recount. That is no loss where a move changes half of the placements. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "base/simd.h"
#include "eval/patterns/model.h"
#include "games/types.h"

enum { PLAYABLE = 3 }; /* a cell's content, in a layout with `playable_step` */

typedef struct {
    const PatternModel *patterns;
    const int32_t *table; /* the one in use */
    int searching_player;
    uint32_t *entries; /* of each placement, after `applied` changes */
    CellChange *changes;
    Lanes *sums; /* [n]: of each of an entry's numbers after n changes, for n up to `summed` */
    int applied, summed, noted;
} PatternAccumulator;

/* `accumulator` must be zeroed, and needs pattern_accumulator_destroy even after a failure. */
static inline bool pattern_accumulator_init(PatternAccumulator *accumulator,
                                            const PatternModel *patterns, int max_changes) {
    if (patterns->index.playable_step) max_changes *= 2;
    accumulator->patterns = patterns;
    accumulator->entries =
        aligned_alloc(32, index_padded_count(&patterns->index) * sizeof(uint32_t));
    accumulator->changes = malloc((size_t)max_changes * sizeof(CellChange));
    accumulator->sums = malloc((size_t)(max_changes + 1) * sizeof(Lanes));
    return accumulator->entries && accumulator->changes && accumulator->sums;
}

static inline void pattern_accumulator_destroy(PatternAccumulator *accumulator) {
    free(accumulator->entries);
    free(accumulator->changes);
    free(accumulator->sums);
}

/* Moves the entry of every placement through a cell whose content changed by `step`. */
KR_NOINLINE void shift_entries(const PatternIndex *index, uint32_t *entries, int cell, int step) {
#if HAS_WIDENING_MULTIPLY
    const uint16_t *starts = index->block_starts;
    uint16_t (*powers)[BLOCK] = index->block_powers;
    for (int i = index->first_block[cell], end = index->first_block[cell + 1]; i < end; i++)
        add_eight_products(entries + starts[i], powers[i], step);
#else
    const Occurrence *occurrences = index->occurrences;
#pragma GCC unroll 4
    for (int i = index->first_occurrence[cell], end = index->first_occurrence[cell + 1]; i < end;
         i++)
        entries[occurrences[i].placement] += (uint32_t)(occurrences[i].power * step);
#endif
}

/* A running sum of narrow entries: `both` may wrap, and with `second` gives the first numbers'. */
typedef struct {
    uint32_t both;
    int32_t second;
} NarrowSum;

KR_INLINE void add_narrow(NarrowSum *sum, int32_t packed) {
    sum->both += (uint32_t)packed;
    sum->second += (packed + 0x8000) >> 16;
    KEEP_SCALAR(sum->both);
}

KR_INLINE Lanes unpack_narrow(NarrowSum sum) {
    return (Lanes){sum.both - ((uint32_t)sum.second << 16), (uint32_t)sum.second};
}

/* No path gathers several entries at once. On a Skylake Xeon a gather instruction took 2.4 times
 * as long an entry as a plain load, and 1.7 times with AVX-512. */
KR_INLINE Lanes gain_by_step(const PatternAccumulator *accumulator, int cell, ptrdiff_t step) {
    const PatternIndex *index = &accumulator->patterns->index;
    const Occurrence *occurrence = index->occurrences + index->first_occurrence[cell];
    const Occurrence *end = index->occurrences + index->first_occurrence[cell + 1];
    if (accumulator->patterns->wide) {
        Lanes gain = {0};
#pragma GCC unroll 2
        for (; occurrence < end; occurrence++) {
            const WideEntry *entry =
                (const WideEntry *)accumulator->table + accumulator->entries[occurrence->placement];
            gain += lanes_of_shorts(entry[occurrence->power * step] - entry[0]);
        }
        return gain;
    }
    NarrowSum gain = {0, 0};
#pragma GCC unroll 2
    for (; occurrence < end; occurrence++) {
        const int32_t *entry = accumulator->table + accumulator->entries[occurrence->placement];
        add_narrow(&gain, entry[occurrence->power * step] - entry[0]);
    }
    return unpack_narrow(gain);
}

static inline Lanes sum_of_entries(const PatternAccumulator *accumulator) {
    int count = accumulator->patterns->index.placement_count;
    Lanes wide = {0};
    NarrowSum narrow = {0, 0};
    if (accumulator->patterns->wide)
        for (int i = 0; i < count; i++)
            wide +=
                lanes_of_shorts(((const WideEntry *)accumulator->table)[accumulator->entries[i]]);
    else
        for (int i = 0; i < count; i++)
            add_narrow(&narrow, accumulator->table[accumulator->entries[i]]);
    return wide + unpack_narrow(narrow);
}

static inline void pattern_refresh(PatternAccumulator *accumulator, const int8_t *cells,
                                   int searching_player) {
    const PatternIndex *index = &accumulator->patterns->index;
    accumulator->searching_player = searching_player;
    accumulator->table = accumulator->patterns->tables;
    if (accumulator->patterns->kind == KR_PATTERNS_VOTES && searching_player)
        accumulator->table += index->entry_count;
    accumulator->applied = accumulator->summed = accumulator->noted = 0;
    memcpy(accumulator->entries, index->offsets, index_padded_count(index) * sizeof(uint32_t));
    for (int cell = 0; cell < index->cell_count; cell++) {
        int below = cell - index->playable_step;
        if (cells[cell])
            shift_entries(index, accumulator->entries, cell, cells[cell]);
        else if (index->playable_step && (below < 0 || cells[below]))
            shift_entries(index, accumulator->entries, cell, PLAYABLE);
    }
    if (accumulator->patterns->table_count <= WIDE_PHASES)
        accumulator->sums[0] = sum_of_entries(accumulator);
}

/* Counts in the changes that a move wrote at `changes + noted`. Gives how many to pop for it. */
KR_INLINE int pattern_note_changes(PatternAccumulator *accumulator, int count) {
    const PatternIndex *index = &accumulator->patterns->index;
    if (index->playable_step) {
        CellChange *dropped = accumulator->changes + accumulator->noted;
        int above = dropped->cell + index->playable_step;
        dropped->from = PLAYABLE;
        if (above < index->cell_count) dropped[count++] = (CellChange){(int16_t)above, 0, PLAYABLE};
    }
    accumulator->noted += count;
    return count;
}

KR_INLINE void pattern_undo_changes(PatternAccumulator *accumulator, int count) {
    accumulator->noted -= count;
    accumulator->summed = min_int(accumulator->summed, accumulator->noted);
    while (accumulator->applied > accumulator->noted) {
        CellChange change = accumulator->changes[--accumulator->applied];
        shift_entries(&accumulator->patterns->index, accumulator->entries, change.cell,
                      change.from - change.to);
    }
}

KR_NOINLINE const Lanes *pattern_update_sums(PatternAccumulator *accumulator) {
    for (; accumulator->summed < accumulator->noted; accumulator->summed++) {
        if (accumulator->applied < accumulator->summed) {
            CellChange change = accumulator->changes[accumulator->applied++];
            shift_entries(&accumulator->patterns->index, accumulator->entries, change.cell,
                          change.to - change.from);
        }
        CellChange change = accumulator->changes[accumulator->summed];
        int step = change.to - change.from; /* as a constant it folds into the address */
        Lanes gain = step == 1   ? gain_by_step(accumulator, change.cell, 1)
                     : step == 2 ? gain_by_step(accumulator, change.cell, 2)
                                 : gain_by_step(accumulator, change.cell, step);
        accumulator->sums[accumulator->summed + 1] = accumulator->sums[accumulator->summed] + gain;
    }
    return &accumulator->sums[accumulator->noted];
}

KR_NOINLINE int32_t pattern_sum_afresh(PatternAccumulator *accumulator, int mover, int phase) {
    const PatternIndex *index = &accumulator->patterns->index;
    while (accumulator->applied < accumulator->noted) {
        CellChange change = accumulator->changes[accumulator->applied++];
        shift_entries(index, accumulator->entries, change.cell, change.to - change.from);
    }
    accumulator->table = accumulator->patterns->tables + (size_t)phase * (size_t)index->entry_count;
    return (int32_t)sum_of_entries(accumulator)[mover];
}

KR_INLINE int32_t pattern_sum(PatternAccumulator *accumulator, int mover, int phase) {
    if (accumulator->patterns->table_count > WIDE_PHASES)
        return pattern_sum_afresh(accumulator, mover, phase);
    return (int32_t)(*pattern_update_sums(accumulator))[2 * phase + mover];
}

KR_INLINE int32_t pattern_votes(PatternAccumulator *accumulator, int mover) {
    const Lanes *sums = pattern_update_sums(accumulator);
    int32_t weights = (int32_t)(*sums)[0], votes = (int32_t)(*sums)[1];
    int32_t share = votes > 0 ? (int32_t)(100.0 * weights / votes) : 0;
    return mover == accumulator->searching_player ? share : -share;
}
