/* Turns runs of boards into the pattern entries that change from each to the next. */
#include <stdlib.h>
#include <string.h>

#include "eval/pattern_cache.h"

struct kr_tracer {
    PatternIndex index;
};

int kr_tracer_new(const kr_layout *layout, kr_tracer **out) {
    kr_tracer *tracer = calloc(1, sizeof *tracer);
    if (!tracer) return KR_NO_MEMORY;
    int status = index_init(&tracer->index, layout);
    if (status == KR_OK)
        *out = tracer;
    else
        kr_tracer_free(tracer);
    return status;
}

void kr_tracer_free(kr_tracer *tracer) {
    index_destroy(&tracer->index);
    free(tracer);
}

typedef struct {
    const PatternIndex *index;
    uint32_t *entries, *listed; /* of each placement: now, and when it was last listed */
    int64_t *before, *after;
    int64_t total, base;
} Walk;

static void step_to(Walk *walk, const int8_t *board, const int8_t *previous) {
    const PatternIndex *index = walk->index;
    int changed[KR_MAX_CELLS + 1], count = 0;
    for (int cell = 0; cell < index->cell_count; cell++) {
        changed[count] = cell;
        count += board[cell] != previous[cell];
    }
    for (int i = 0; i < count; i++)
        shift_entries(index, walk->entries, changed[i], board[changed[i]] - previous[changed[i]]);
    int64_t total = walk->total, base = walk->base, *before = walk->before, *after = walk->after;
    for (int i = 0; i < count; i++) {
        const Touch *end = index->touches + index->first_touch[changed[i] + 1];
        for (const Touch *touch = index->touches + index->first_touch[changed[i]]; touch < end;
             touch++) {
            uint32_t old = walk->listed[touch->placement], now = walk->entries[touch->placement];
            walk->listed[touch->placement] = now;
            before[total] = base + old;
            after[total] = base + now;
            total += old != now; /* a placement through two changed cells is listed once */
        }
    }
    walk->total = total;
}

int64_t kr_tracer_run(const kr_tracer *tracer, const int8_t *boards, const int32_t *bases,
                      int32_t board_count, int64_t *counts, int64_t *before, int64_t *after,
                      int64_t capacity) {
    static const int8_t EMPTY[KR_MAX_CELLS];
    const PatternIndex *index = &tracer->index;
    size_t area = (size_t)index->cell_count, placements = index_padded_count(index);
    if (board_count < 1 || bases[0] < 0) return KR_BAD_ARGUMENT;
    uint32_t *entries = aligned_alloc(32, 2 * placements * sizeof *entries);
    if (!entries) return KR_NO_MEMORY;

    Walk walk = {index, entries, entries + placements, before, after, 0, 0};
    for (int32_t number = 0; number < board_count; number++) {
        const int8_t *board = boards + area * (size_t)number;
        int64_t start = walk.total;
        if (start + index->placement_count >= capacity) {
            walk.total = capacity + 1;
            break;
        }
        if (bases[number] >= 0) {
            walk.base = bases[number];
            memcpy(walk.entries, index->offsets, placements * sizeof *entries);
            memcpy(walk.listed, index->offsets, placements * sizeof *entries);
        }
        step_to(&walk, board, bases[number] >= 0 ? EMPTY : board - area);
        counts[number] = walk.total - start;
    }
    free(entries);
    return walk.total;
}
