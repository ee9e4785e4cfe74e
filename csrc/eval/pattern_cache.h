/* Keeps a pattern evaluator's score as a search plays and takes back moves.
 *
 * The work is lazy. A move only notes its changed cells. When a score is asked for, the sums catch
 * up a change at a time, reading just the placements through each changed cell. The placements'
 * entries stay one change behind, so a leaf writes nothing and has nothing to undo. */
#pragma once

#include <stdlib.h>
#include <string.h>
#ifdef __AVX2__
#include <immintrin.h>
#endif

#include "base/family.h"
#include "eval/patterns.h"

typedef struct {
    int32_t first, second;
} Sum;

typedef struct {
    const kr_patterns *patterns;
    const int32_t *tables; /* those in use */
    int table_count;
    int searching_player;
    uint32_t *entries; /* of each placement, after `applied` changes */
    Change *changes;
    Sum *sums; /* [n][table]: after n changes, for n up to `summed` */
    int applied, summed, noted;
} PatternCache;

/* `cache` must be zeroed, and needs cache_destroy even after a failure. */
static inline bool cache_init(PatternCache *cache, const kr_patterns *patterns, int max_changes) {
    cache->patterns = patterns;
    cache->table_count = patterns->kind == KR_PATTERNS_VOTES ? 1 : patterns->table_count;
    cache->entries = aligned_alloc(32, index_padded_count(&patterns->index) * sizeof(uint32_t));
    cache->changes = malloc((size_t)max_changes * sizeof(Change));
    cache->sums = malloc((size_t)(max_changes + 1) * (size_t)cache->table_count * sizeof(Sum));
    return cache->entries && cache->changes && cache->sums;
}

static inline void cache_destroy(PatternCache *cache) {
    free(cache->entries);
    free(cache->changes);
    free(cache->sums);
}

/* Moves the entry of every placement through a cell whose content changed by `step`. */
static inline void shift_entries(const PatternIndex *index, uint32_t *entries, int cell, int step) {
#ifdef __AVX2__
    const uint16_t *starts = index->block_starts;
    const __m128i *powers = (const __m128i *)index->block_powers;
    __m256i factor = _mm256_set1_epi32(step & 0xffff); /* powers fit a signed 16-bit multiply */
#pragma GCC unroll 2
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

/* Sums of packed entries: `both` may wrap, and with `second` it gives the first numbers' sum. */
typedef struct {
    uint32_t both;
    int32_t second;
} PackedSum;

KR_INLINE void add_packed(PackedSum *sum, int32_t packed) {
    sum->both += (uint32_t)packed;
    sum->second += (packed + 0x8000) >> 16;
}

KR_INLINE Sum plus_packed(Sum sum, PackedSum packed) {
    sum.first += (int32_t)(packed.both - ((uint32_t)packed.second << 16));
    sum.second += packed.second;
    return sum;
}

/* Look-ups are scalar on every path. A gather instruction took 2.4 times as long an entry on a
 * Skylake Xeon with current microcode, and 1.7 times with AVX-512. */
KR_INLINE PackedSum gain_by_step(const PatternCache *cache, const int32_t *table, int cell,
                                 ptrdiff_t step) {
    const PatternIndex *index = &cache->patterns->index;
    const Touch *end = index->touches + index->first_touch[cell + 1];
    PackedSum gain = {0, 0};
#pragma GCC unroll 4
    for (const Touch *touch = index->touches + index->first_touch[cell]; touch < end; touch++) {
        const int32_t *entry = table + cache->entries[touch->placement];
        add_packed(&gain, entry[touch->power * step] - entry[0]);
    }
    return gain;
}

static inline PackedSum gain_of(const PatternCache *cache, const int32_t *table, Change change) {
    int step = change.to - change.from; /* as a constant it folds into the address */
    return step == 1   ? gain_by_step(cache, table, change.cell, 1)
           : step == 2 ? gain_by_step(cache, table, change.cell, 2)
                       : gain_by_step(cache, table, change.cell, step);
}

static inline const int32_t *cache_table(const PatternCache *cache, int table) {
    return cache->tables + (size_t)table * (size_t)cache->patterns->index.entry_count;
}

static inline void cache_load(PatternCache *cache, const int8_t *cells, int searching_player) {
    const PatternIndex *index = &cache->patterns->index;
    cache->searching_player = searching_player;
    cache->tables = cache->patterns->tables;
    if (cache->patterns->kind == KR_PATTERNS_VOTES)
        cache->tables = cache_table(cache, searching_player);
    cache->applied = cache->summed = cache->noted = 0;
    memcpy(cache->entries, index->offsets, index_padded_count(index) * sizeof(uint32_t));
    for (int cell = 0; cell < index->cell_count; cell++)
        if (cells[cell]) shift_entries(index, cache->entries, cell, cells[cell]);
    for (int table = 0; table < cache->table_count; table++) {
        const int32_t *weights = cache_table(cache, table);
        PackedSum sum = {0, 0};
        for (int i = 0; i < index->placement_count; i++)
            add_packed(&sum, weights[cache->entries[i]]);
        cache->sums[table] = plus_packed((Sum){0, 0}, sum);
    }
}

KR_INLINE void cache_push(PatternCache *cache, const Change *changes, int count) {
    for (int i = 0; i < count; i++) cache->changes[cache->noted++] = changes[i];
}

KR_INLINE void cache_pop(PatternCache *cache, int count) {
    cache->noted -= count;
    cache->summed = min_int(cache->summed, cache->noted);
    while (cache->applied > cache->noted) {
        Change change = cache->changes[--cache->applied];
        shift_entries(&cache->patterns->index, cache->entries, change.cell, change.from - change.to);
    }
}

static inline int32_t cache_score(PatternCache *cache, int mover, int phase) {
    int tables = cache->table_count;
    for (; cache->summed < cache->noted; cache->summed++) {
        if (cache->applied < cache->summed) {
            Change change = cache->changes[cache->applied++];
            shift_entries(&cache->patterns->index, cache->entries, change.cell,
                          change.to - change.from);
        }
        Sum *sums = cache->sums + cache->summed * tables;
        for (int table = 0; table < tables; table++)
            sums[tables + table] = plus_packed(
                sums[table], gain_of(cache, cache_table(cache, table), cache->changes[cache->summed]));
    }
    const Sum *sums = cache->sums + cache->noted * tables;
    if (cache->patterns->kind == KR_PATTERNS_SUM) return mover ? sums[phase].second : sums[phase].first;
    int64_t share = sums->second > 0 ? (int64_t)100 * sums->first / sums->second : 0;
    return (int32_t)(mover == cache->searching_player ? share : -share);
}
