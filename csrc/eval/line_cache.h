/* Runs a line network as a search places stones and takes them back.
 *
 * The work is lazy, as in pattern_cache.h: the board stays a stone behind the totals until moves
 * are to be rated or another stone follows, so a leaf writes nothing and has nothing to undo. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "base/family.h"
#include "eval/lines.h"

enum {
    RATING_UNIT = 1024, /* a move rated this much higher is e times as likely to be best */
    MAX_RATING = 1 << 20
};

typedef struct {
    int32_t of[BOTH_CHANNELS];
} ChannelTotals;

typedef struct {
    const kr_lines *lines;
    LineBoard *board; /* after `applied` stones */
    int applied, summed, noted;
    Change stones[KR_MAX_PLY];
    ChannelTotals totals[KR_MAX_PLY + 1]; /* [n]: after n stones, for n up to `summed` */
} LineCache;

static inline bool line_cache_init(LineCache *cache, const kr_lines *lines) {
    cache->lines = lines;
    return (cache->board = aligned_alloc(64, sizeof(LineBoard)));
}

static inline void line_cache_destroy(LineCache *cache) { free(cache->board); }

KR_INLINE void swap_entry(Channels *sum, const Channels *entry, ptrdiff_t step) {
    for (int v = 0; v < CHANNEL_VECTORS; v++)
        sum->vectors[v] += entry[step].vectors[v] - entry->vectors[v];
}

KR_INLINE void add_change(Channels *gains, const Channels *before, const Channels *after) {
    for (int v = 0; v < CHANNEL_VECTORS; v++)
        gains->vectors[v] += clipped(after->vectors[v]) - clipped(before->vectors[v]);
}

KR_INLINE void shift_line(const kr_lines *lines, LineBoard *board, unsigned line, int step) {
    swap_entry(&board->sums[line / 4], &lines->table[board->entries[line]], step);
    board->entries[line] = (uint16_t)(board->entries[line] + step);
}

/* A negative `content` lifts the stone. */
KR_NOINLINE void shift_lines(const kr_lines *lines, LineBoard *board, int cell, int content) {
    const Reach *reach = &lines->reaches[cell];
    for (int d = 0; d < 4; d++)
        shift_line(lines, board, (unsigned)(4 * cell + d), reach->own_gains[d] * content);
    for (int n = 0, count = reach->count; n < count; n++)
        shift_line(lines, board, reach->neighbours[n].line, reach->neighbours[n].gain * content);
}

/* Adds to the totals what a stone would change. */
KR_NOINLINE void add_stone(const LineCache *cache, ChannelTotals *totals, int cell, int content) {
    const Channels *table = cache->lines->table;
    const Reach *reach = &cache->lines->reaches[cell];
    const LineBoard *board = cache->board;
    Channels gains = {0}, sum = board->sums[cell];
    for (int d = 0; d < 4; d++)
        swap_entry(&sum, &table[board->entries[4 * cell + d]], reach->own_gains[d] * content);
    add_change(&gains, &board->sums[cell], &sum);
    for (int n = 0; n < reach->count; n++) {
        Neighbour neighbour = reach->neighbours[n];
        const Channels *before = &board->sums[neighbour.line / 4];
        Channels after;
        for (int v = 0; v < CHANNEL_VECTORS; v++) after.vectors[v] = before->vectors[v];
        swap_entry(&after, &table[board->entries[neighbour.line]], neighbour.gain * content);
        add_change(&gains, before, &after);
    }
    for (int i = 0; i < BOTH_CHANNELS; i++) totals->of[i] += gains.of[i];
}

static inline void line_cache_load(LineCache *cache, const int8_t *cells) {
    const kr_lines *lines = cache->lines;
    size_t count = (size_t)lines->cell_count;
    memcpy(cache->board->sums, lines->empty.sums, count * sizeof(Channels));
    memcpy(cache->board->entries, lines->empty.entries, 4 * count * sizeof(uint16_t));
    cache->applied = cache->summed = cache->noted = 0;
    cache->totals[0] = (ChannelTotals){0};
    for (int cell = 0; cell < lines->cell_count; cell++) {
        if (!cells[cell]) continue;
        add_stone(cache, cache->totals, cell, cells[cell]);
        shift_lines(lines, cache->board, cell, cells[cell]);
    }
}

/* Takes back the last stone that was put in `stones` and counted in `noted`. */
KR_INLINE void line_cache_pop(LineCache *cache) {
    Change stone = cache->stones[--cache->noted];
    cache->summed = min_int(cache->summed, cache->noted);
    if (cache->applied <= cache->noted) return;
    cache->applied--;
    shift_lines(cache->lines, cache->board, stone.cell, -stone.to);
}

KR_INLINE void apply_summed(LineCache *cache) {
    if (cache->applied == cache->summed) return;
    Change stone = cache->stones[cache->applied++];
    shift_lines(cache->lines, cache->board, stone.cell, stone.to);
}

KR_INLINE const ChannelTotals *line_totals(LineCache *cache) {
    for (; cache->summed < cache->noted; cache->summed++) {
        apply_summed(cache);
        Change stone = cache->stones[cache->summed];
        ChannelTotals *totals = &cache->totals[cache->summed + 1];
        *totals = totals[-1];
        add_stone(cache, totals, stone.cell, stone.to);
    }
    return &cache->totals[cache->noted];
}

KR_NOINLINE int32_t line_score(LineCache *cache, int mover) {
    const kr_lines *lines = cache->lines;
    const ChannelTotals *totals = line_totals(cache);
    Floats sums[HIDDEN_VECTORS], products = {0};
    memcpy(sums, lines->bias, sizeof sums);
    for (int i = 0; i < BOTH_CHANNELS; i++) {
        Floats input = __builtin_convertvector((FloatBits){0} + totals->of[i], Floats);
        for (int v = 0; v < HIDDEN_VECTORS; v++) sums[v] += input * lines->hidden[mover][i][v];
    }
    for (int v = 0; v < HIDDEN_VECTORS; v++)
        products += floats_pick(sums[v] > 0, sums[v], floats_of(0)) * lines->output[v];
    float score = (floats_sum(products) + lines->output_bias) * KR_LINE_SCALE;
    return (int32_t)floats_clamp(floats_of(score), -KR_MAX_SCORE, KR_MAX_SCORE)[0];
}

/* `cells` are empty. */
KR_NOINLINE void rate_cells(LineCache *cache, int mover, const int32_t *cells, int count,
                            int32_t *ratings) {
    line_totals(cache);
    apply_summed(cache);
    for (int n = 0; n < count; n++) {
        int32_t rating =
            weigh_clipped(&cache->board->sums[cells[n]], &cache->lines->ratings[mover]);
        rating /= KR_CHANNEL_UNIT * KR_CHANNEL_UNIT / RATING_UNIT;
        ratings[n] = clamp_int(rating, -MAX_RATING, MAX_RATING);
    }
}
