/* Runs a line network as a search places stones and takes them back.
 *
 * Updates are lazy. The board stays a stone behind the totals until the policy is asked for or
 * another stone follows, so a leaf writes nothing and has nothing to undo. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "eval/line_network/model.h"
#include "games/types.h"

enum { MAX_LOGIT = 1 << 20 };

typedef struct {
    int32_t of[BOTH_CHANNELS];
} ChannelTotals;

typedef struct {
    const LineModel *lines;
    LineBoard *board; /* after `applied` stones */
    int applied, summed, noted;
    CellChange stones[KR_MAX_PLY];
    ChannelTotals totals[KR_MAX_PLY + 1]; /* [n]: after n stones, for n up to `summed` */
} LineAccumulator;

static inline bool line_accumulator_init(LineAccumulator *accumulator, const LineModel *lines) {
    accumulator->lines = lines;
    return (accumulator->board = aligned_alloc(64, sizeof(LineBoard)));
}

static inline void line_accumulator_destroy(LineAccumulator *accumulator) {
    free(accumulator->board);
}

KR_INLINE void swap_entry(Channels *sum, const Channels *entry, ptrdiff_t step) {
    for (int v = 0; v < CHANNEL_VECTORS; v++)
        sum->vectors[v] += entry[step].vectors[v] - entry->vectors[v];
}

KR_INLINE void add_change(Channels *gains, const Channels *before, const Channels *after) {
    for (int v = 0; v < CHANNEL_VECTORS; v++)
        gains->vectors[v] += clipped_relu(after->vectors[v]) - clipped_relu(before->vectors[v]);
}

KR_INLINE void shift_line(const LineModel *lines, LineBoard *board, unsigned line, int step) {
    swap_entry(&board->sums[line / 4], &lines->table[board->entries[line]], step);
    board->entries[line] = (uint16_t)(board->entries[line] + step);
}

/* A negative `content` lifts the stone. */
KR_NOINLINE void shift_lines(const LineModel *lines, LineBoard *board, int cell, int content) {
    const CellUpdate *update = &lines->updates[cell];
    for (int d = 0; d < 4; d++)
        shift_line(lines, board, (unsigned)(4 * cell + d), update->own_gains[d] * content);
    for (int n = 0, count = update->count; n < count; n++)
        shift_line(lines, board, update->neighbours[n].line, update->neighbours[n].gain * content);
}

/* Adds to the totals what a stone would change. */
KR_NOINLINE void add_stone(const LineAccumulator *accumulator, ChannelTotals *totals, int cell,
                           int content) {
    const Channels *table = accumulator->lines->table;
    const CellUpdate *update = &accumulator->lines->updates[cell];
    const LineBoard *board = accumulator->board;
    Channels gains = {0}, sum = board->sums[cell];
    for (int d = 0; d < 4; d++)
        swap_entry(&sum, &table[board->entries[4 * cell + d]], update->own_gains[d] * content);
    add_change(&gains, &board->sums[cell], &sum);
    for (int n = 0; n < update->count; n++) {
        Neighbour neighbour = update->neighbours[n];
        const Channels *before = &board->sums[neighbour.line / 4];
        Channels after;
        for (int v = 0; v < CHANNEL_VECTORS; v++) after.vectors[v] = before->vectors[v];
        swap_entry(&after, &table[board->entries[neighbour.line]], neighbour.gain * content);
        add_change(&gains, before, &after);
    }
    for (int i = 0; i < BOTH_CHANNELS; i++) totals->of[i] += gains.of[i];
}

static inline void line_refresh(LineAccumulator *accumulator, const int8_t *cells) {
    const LineModel *lines = accumulator->lines;
    size_t count = (size_t)lines->cell_count;
    memcpy(accumulator->board->sums, lines->empty.sums, count * sizeof(Channels));
    memcpy(accumulator->board->entries, lines->empty.entries, 4 * count * sizeof(uint16_t));
    accumulator->applied = accumulator->summed = accumulator->noted = 0;
    accumulator->totals[0] = (ChannelTotals){0};
    for (int cell = 0; cell < lines->cell_count; cell++) {
        if (!cells[cell]) continue;
        add_stone(accumulator, accumulator->totals, cell, cells[cell]);
        shift_lines(lines, accumulator->board, cell, cells[cell]);
    }
}

/* Takes back the last stone that was put in `stones` and counted in `noted`. */
KR_INLINE void line_undo_stone(LineAccumulator *accumulator) {
    CellChange stone = accumulator->stones[--accumulator->noted];
    accumulator->summed = min_int(accumulator->summed, accumulator->noted);
    if (accumulator->applied <= accumulator->noted) return;
    accumulator->applied--;
    shift_lines(accumulator->lines, accumulator->board, stone.cell, -stone.to);
}

KR_INLINE void apply_summed(LineAccumulator *accumulator) {
    if (accumulator->applied == accumulator->summed) return;
    CellChange stone = accumulator->stones[accumulator->applied++];
    shift_lines(accumulator->lines, accumulator->board, stone.cell, stone.to);
}

KR_INLINE const ChannelTotals *line_totals(LineAccumulator *accumulator) {
    for (; accumulator->summed < accumulator->noted; accumulator->summed++) {
        apply_summed(accumulator);
        CellChange stone = accumulator->stones[accumulator->summed];
        ChannelTotals *totals = &accumulator->totals[accumulator->summed + 1];
        *totals = totals[-1];
        add_stone(accumulator, totals, stone.cell, stone.to);
    }
    return &accumulator->totals[accumulator->noted];
}

KR_NOINLINE int32_t line_value_head(LineAccumulator *accumulator, int mover) {
    const LineModel *lines = accumulator->lines;
    const ChannelTotals *totals = line_totals(accumulator);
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
KR_NOINLINE void line_policy_head(LineAccumulator *accumulator, int mover, const int32_t *cells,
                                  int count, int32_t *logits) {
    line_totals(accumulator);
    apply_summed(accumulator);
    for (int n = 0; n < count; n++) {
        int32_t logit = clipped_dot(&accumulator->board->sums[cells[n]],
                                    &accumulator->lines->policy_weights[mover]);
        logit /= KR_CHANNEL_UNIT * KR_CHANNEL_UNIT / LOGIT_UNIT;
        logits[n] = clamp_int(logit, -MAX_LOGIT, MAX_LOGIT);
    }
}
