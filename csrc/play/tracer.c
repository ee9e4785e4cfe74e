/* Turns runs of boards into the pattern entries that change from each to the next. */
#include <stdlib.h>
#include <string.h>

#include "eval/pattern_index.h"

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

int64_t kr_tracer_run(const kr_tracer *tracer, const int8_t *boards, const int8_t *fresh,
                      int32_t board_count, int64_t *counts, int64_t *before, int64_t *after,
                      int64_t capacity) {
    static const int8_t EMPTY[KR_MAX_CELLS];
    const PatternIndex *index = &tracer->index;
    size_t area = (size_t)index->cell_count, size = (size_t)index->placement_count * sizeof(int32_t);
    if (board_count < 1 || !fresh[0]) return KR_BAD_ARGUMENT;
    uint8_t largest = 0;
    for (size_t i = 0; i < area * (size_t)board_count; i++)
        largest = (uint8_t)boards[i] > largest ? (uint8_t)boards[i] : largest;
    if (largest > 2) return KR_BAD_ARGUMENT;
    int32_t *entries = malloc(size);
    if (!entries) return KR_NO_MEMORY;

    int64_t total = 0;
    for (int32_t number = 0; number < board_count; number++) {
        const int8_t *board = boards + area * (size_t)number;
        const int8_t *previous = fresh[number] ? EMPTY : board - area;
        if (fresh[number]) memcpy(entries, index->offsets, size);
        int64_t start = total;
        for (size_t cell = 0; cell < area; cell++) {
            int step = board[cell] - previous[cell];
            if (!step) continue;
            const Touch *touches = index->touches + index->first_touch[cell];
            int count = index->first_touch[cell + 1] - index->first_touch[cell];
            for (int i = 0; i < (total + count <= capacity ? count : 0); i++) {
                int32_t *entry = &entries[touches[i].placement];
                before[total + i] = *entry;
                after[total + i] = *entry += touches[i].power * step;
            }
            total += count;
        }
        counts[number] = total - start;
    }
    free(entries);
    return total;
}
