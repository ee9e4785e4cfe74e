/* Keeps a pattern evaluator's score as a search plays and takes back moves.
 *
 * The work is lazy. A move only notes its changed cells. When a score is asked for, the sums catch
 * up a change at a time, reading just the placements through each changed cell. The placements'
 * entries stay one change behind, so a leaf writes nothing and has nothing to undo.
 *
 * Sums can be kept up for WIDE_PHASES at most. With more, only the entries follow the moves, and
 * each score is a recount. That suits Othello anyway, where a move changes half of them. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "base/family.h"
#include "base/lanes.h"
#include "eval/patterns.h"

enum { PLAYABLE = 3 }; /* a cell's content, in a layout with `columns` */

typedef struct {
    const kr_patterns *patterns;
    const int32_t *table; /* the one in use */
    int searching_player;
    uint32_t *entries; /* of each placement, after `applied` changes */
    Change *changes;
    Lanes *sums; /* [n]: of each of an entry's numbers after n changes, for n up to `summed` */
    int applied, summed, noted;
} PatternCache;

/* `cache` must be zeroed, and needs cache_destroy even after a failure. */
static inline bool cache_init(PatternCache *cache, const kr_patterns *patterns, int max_changes) {
    if (patterns->index.columns) max_changes *= 2;
    cache->patterns = patterns;
    cache->entries = aligned_alloc(32, index_padded_count(&patterns->index) * sizeof(uint32_t));
    cache->changes = malloc((size_t)max_changes * sizeof(Change));
    cache->sums = malloc((size_t)(max_changes + 1) * sizeof(Lanes));
    return cache->entries && cache->changes && cache->sums;
}

static inline void cache_destroy(PatternCache *cache) {
    free(cache->entries);
    free(cache->changes);
    free(cache->sums);
}

/* Moves the entry of every placement through a cell whose content changed by `step`. */
KR_NOINLINE void shift_entries(const PatternIndex *index, uint32_t *entries, int cell, int step) {
#ifdef __AVX2__
    const uint16_t *starts = index->block_starts;
    const __m128i *powers = (const __m128i *)index->block_powers;
    __m256i factor = _mm256_set1_epi32(step & 0xffff); /* powers fit a signed 16-bit multiply */
    for (int i = index->first_block[cell], end = index->first_block[cell + 1]; i < end; i++) {
        __m256i *block = (__m256i *)(entries + starts[i]);
        __m256i power = _mm256_cvtepu16_epi32(_mm_loadu_si128(powers + i));
        *block = _mm256_add_epi32(*block, _mm256_madd_epi16(power, factor));
    }
#else
    const Touch *touches = index->touches;
#pragma GCC unroll 4
    for (int i = index->first_touch[cell], end = index->first_touch[cell + 1]; i < end; i++)
        entries[touches[i].placement] += (uint32_t)(touches[i].power * step);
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

KR_INLINE Lanes unpack_wide(Wide entry) {
#ifdef __AVX2__
    return (Lanes)_mm256_cvtepi16_epi32((__m128i)entry);
#else
    return __builtin_convertvector(entry, Lanes);
#endif
}

/* No path gathers several entries at once. On a Skylake Xeon a gather instruction took 2.4 times
 * as long an entry as a plain load, and 1.7 times with AVX-512. */
KR_INLINE Lanes gain_by_step(const PatternCache *cache, int cell, ptrdiff_t step) {
    const PatternIndex *index = &cache->patterns->index;
    const Touch *touch = index->touches + index->first_touch[cell];
    const Touch *end = index->touches + index->first_touch[cell + 1];
    if (cache->patterns->wide) {
        Lanes gain = {0};
#pragma GCC unroll 2
        for (; touch < end; touch++) {
            const Wide *entry = (const Wide *)cache->table + cache->entries[touch->placement];
            gain += unpack_wide(entry[touch->power * step] - entry[0]);
        }
        return gain;
    }
    NarrowSum gain = {0, 0};
#pragma GCC unroll 2
    for (; touch < end; touch++) {
        const int32_t *entry = cache->table + cache->entries[touch->placement];
        add_narrow(&gain, entry[touch->power * step] - entry[0]);
    }
    return unpack_narrow(gain);
}

static inline Lanes sum_of_entries(const PatternCache *cache) {
    int count = cache->patterns->index.placement_count;
    Lanes wide = {0};
    NarrowSum narrow = {0, 0};
    if (cache->patterns->wide)
        for (int i = 0; i < count; i++)
            wide += unpack_wide(((const Wide *)cache->table)[cache->entries[i]]);
    else
        for (int i = 0; i < count; i++) add_narrow(&narrow, cache->table[cache->entries[i]]);
    return wide + unpack_narrow(narrow);
}

static inline void cache_load(PatternCache *cache, const int8_t *cells, int searching_player) {
    const PatternIndex *index = &cache->patterns->index;
    cache->searching_player = searching_player;
    cache->table = cache->patterns->tables;
    if (cache->patterns->kind == KR_PATTERNS_VOTES && searching_player)
        cache->table += index->entry_count;
    cache->applied = cache->summed = cache->noted = 0;
    memcpy(cache->entries, index->offsets, index_padded_count(index) * sizeof(uint32_t));
    for (int cell = 0; cell < index->cell_count; cell++) {
        int below = cell - index->columns;
        if (cells[cell])
            shift_entries(index, cache->entries, cell, cells[cell]);
        else if (index->columns && (below < 0 || cells[below]))
            shift_entries(index, cache->entries, cell, PLAYABLE);
    }
    if (cache->patterns->table_count <= WIDE_PHASES) cache->sums[0] = sum_of_entries(cache);
}

/* Counts in the changes that a move wrote at `changes + noted`. Gives how many to pop for it. */
KR_INLINE int cache_push(PatternCache *cache, int count) {
    const PatternIndex *index = &cache->patterns->index;
    if (index->columns) {
        Change *dropped = cache->changes + cache->noted;
        int above = dropped->cell + index->columns;
        dropped->from = PLAYABLE;
        if (above < index->cell_count) dropped[count++] = (Change){(int16_t)above, 0, PLAYABLE};
    }
    cache->noted += count;
    return count;
}

KR_INLINE void cache_pop(PatternCache *cache, int count) {
    cache->noted -= count;
    cache->summed = min_int(cache->summed, cache->noted);
    while (cache->applied > cache->noted) {
        Change change = cache->changes[--cache->applied];
        shift_entries(&cache->patterns->index, cache->entries, change.cell,
                      change.from - change.to);
    }
}

KR_NOINLINE const Lanes *cache_catch_up(PatternCache *cache) {
    for (; cache->summed < cache->noted; cache->summed++) {
        if (cache->applied < cache->summed) {
            Change change = cache->changes[cache->applied++];
            shift_entries(&cache->patterns->index, cache->entries, change.cell,
                          change.to - change.from);
        }
        Change change = cache->changes[cache->summed];
        int step = change.to - change.from; /* as a constant it folds into the address */
        Lanes gain = step == 1   ? gain_by_step(cache, change.cell, 1)
                     : step == 2 ? gain_by_step(cache, change.cell, 2)
                                 : gain_by_step(cache, change.cell, step);
        cache->sums[cache->summed + 1] = cache->sums[cache->summed] + gain;
    }
    return &cache->sums[cache->noted];
}

KR_NOINLINE int32_t cache_recount(PatternCache *cache, int mover, int phase) {
    const PatternIndex *index = &cache->patterns->index;
    while (cache->applied < cache->noted) {
        Change change = cache->changes[cache->applied++];
        shift_entries(index, cache->entries, change.cell, change.to - change.from);
    }
    cache->table = cache->patterns->tables + (size_t)phase * (size_t)index->entry_count;
    return (int32_t)sum_of_entries(cache)[mover];
}

KR_INLINE int32_t cache_sum(PatternCache *cache, int mover, int phase) {
    if (cache->patterns->table_count > WIDE_PHASES) return cache_recount(cache, mover, phase);
    return (int32_t)(*cache_catch_up(cache))[2 * phase + mover];
}

KR_INLINE int32_t cache_votes(PatternCache *cache, int mover) {
    const Lanes *sums = cache_catch_up(cache);
    int32_t weights = (int32_t)(*sums)[0], votes = (int32_t)(*sums)[1];
    int32_t share = votes > 0 ? (int32_t)(100.0 * weights / votes) : 0;
    return mover == cache->searching_player ? share : -share;
}
