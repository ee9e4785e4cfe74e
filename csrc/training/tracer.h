/* Turns runs of boards into the pattern entries that change from each to the next. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "eval/patterns/accumulator.h"
#include "training/interface.h"

struct kr_tracer {
    PatternIndex index;
};

static void tracer_free(kr_tracer *tracer) {
    index_destroy(&tracer->index);
    free(tracer);
}

static int tracer_new(const kr_layout *layout, kr_tracer **out) {
    kr_tracer *tracer = calloc(1, sizeof *tracer);
    if (!tracer) return KR_NO_MEMORY;
    int status = index_init(&tracer->index, layout);
    if (status == KR_OK)
        *out = tracer;
    else
        tracer_free(tracer);
    return status;
}

typedef struct {
    const PatternIndex *index;
    uint32_t *entries, *listed; /* of each placement: now, and when it was last listed */
    int64_t *before, *after;
    int64_t total, base;
} Trace;

static void trace_board(Trace *trace, const int8_t *board, const int8_t *previous) {
    const PatternIndex *index = trace->index;
    int changed[KR_MAX_CELLS + 1], count = 0;
    for (int cell = 0; cell < index->cell_count; cell++) {
        changed[count] = cell;
        count += board[cell] != previous[cell];
    }
    for (int i = 0; i < count; i++)
        shift_entries(index, trace->entries, changed[i], board[changed[i]] - previous[changed[i]]);
    int64_t total = trace->total, base = trace->base, *before = trace->before,
            *after = trace->after;
    for (int i = 0; i < count; i++) {
        const Occurrence *end = index->occurrences + index->first_occurrence[changed[i] + 1];
        for (const Occurrence *occurrence =
                 index->occurrences + index->first_occurrence[changed[i]];
             occurrence < end; occurrence++) {
            uint32_t old = trace->listed[occurrence->placement],
                     now = trace->entries[occurrence->placement];
            trace->listed[occurrence->placement] = now;
            before[total] = base + old;
            after[total] = base + now;
            total += old != now; /* a placement through two changed cells is listed once */
        }
    }
    trace->total = total;
}

static int64_t tracer_run(const kr_tracer *tracer, const int8_t *boards, const int32_t *bases,
                          int32_t board_count, int64_t *counts, int64_t *before, int64_t *after,
                          int64_t capacity) {
    static const int8_t EMPTY_BOARD[KR_MAX_CELLS];
    const PatternIndex *index = &tracer->index;
    size_t area = (size_t)index->cell_count, placements = index_padded_count(index);
    if (board_count < 1 || bases[0] < 0) return KR_BAD_ARGUMENT;
    uint32_t *entries = aligned_alloc(32, 2 * placements * sizeof *entries);
    if (!entries) return KR_NO_MEMORY;

    Trace trace = {index, entries, entries + placements, before, after, 0, 0};
    for (int32_t number = 0; number < board_count; number++) {
        const int8_t *board = boards + area * (size_t)number;
        int64_t start = trace.total;
        if (start + index->placement_count >= capacity) {
            trace.total = capacity + 1;
            break;
        }
        if (bases[number] >= 0) {
            trace.base = bases[number];
            memcpy(trace.entries, index->offsets, placements * sizeof *entries);
            memcpy(trace.listed, index->offsets, placements * sizeof *entries);
        }
        trace_board(&trace, board, bases[number] >= 0 ? EMPTY_BOARD : board - area);
        counts[number] = trace.total - start;
    }
    free(entries);
    return trace.total;
}
