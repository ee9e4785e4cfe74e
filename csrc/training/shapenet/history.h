/* The history of a batch of boards: how a shape network's placements change from each to the next.
 *
 * Each game is walked from the empty board. A change is one placement that takes another pair of
 * rows, and a version is one accumulator from a board that changes it until the next that does.
 * Neither depends on the weights. */
#pragma once

#include <stdlib.h>

#include "base/pages.h"
#include "eval/shapenet/model.h"
#include "training/boards.h"

/* An array that grows. It keeps its contents only if `reserve` is told to. */
typedef struct {
    void *items;
    size_t bytes;
} Buffer;

static bool reserve(Buffer *buffer, size_t bytes, bool keep) {
    if (bytes <= buffer->bytes) return true;
    void *items = aligned_new(bytes += bytes / 2);
    if (items && keep && buffer->items) memcpy(items, buffer->items, buffer->bytes);
    aligned_free(buffer->items);
    *buffer = (Buffer){items, items ? bytes : 0};
    return items;
}

/* The pairs that a batch uses are numbered as slots, in the order that they are met. */
typedef struct {
    int32_t accumulator, removed, added;
} Change;

/* Board n has the changes and the versions from those of steps[n] up to those of steps[n + 1]. */
typedef struct {
    int32_t first_change, first_version;
    bool starts_game;
} Step;

typedef struct {
    PatternIndex index;
    int accumulator_count;
    int32_t *accumulators;  /* [placement] */
    int32_t *pair_of_entry; /* [entry] */
    int32_t *slot_of_pair;  /* [pair]: one more than its slot, or 0 */
    int32_t *pair_of_slot;

    /* The walk's state, for each placement. */
    uint32_t *entries;
    int32_t *slots, *empty_slots, *pending;
    uint8_t *is_pending;

    int board_count, slot_count;
    Buffer steps, changes, versions; /* of Step, Change, and each version's accumulator as int32 */
} History;

static void history_destroy(History *history) {
    index_destroy(&history->index);
    void *arrays[] = {history->accumulators, history->pair_of_entry, history->slot_of_pair,
                      history->pair_of_slot, history->entries,       history->slots,
                      history->empty_slots,  history->pending,       history->is_pending,
                      history->steps.items,  history->changes.items, history->versions.items};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) aligned_free(arrays[i]);
}

/* `history` must be zeroed, and needs history_destroy even after a failure. */
static int history_init(History *history, const kr_shapenet_layout *layout,
                        const int32_t *pair_of_entry, int pair_count) {
    int status = shapenet_index_init(&history->index, layout);
    if (status != KR_OK) return status;
    for (int entry = 0; entry < history->index.entry_count; entry++)
        if (!within(pair_of_entry[entry], 0, pair_count - 1)) return KR_BAD_ARGUMENT;
    size_t by_placement = (size_t)history->index.placement_count * sizeof(int32_t);
    history->accumulator_count = layout->accumulator_count;
    history->accumulators = aligned_copy(layout->accumulators, by_placement);
    history->pair_of_entry =
        aligned_copy(pair_of_entry, (size_t)history->index.entry_count * sizeof(int32_t));
    history->slot_of_pair = aligned_new((size_t)pair_count * sizeof(int32_t));
    history->pair_of_slot = aligned_new(((size_t)pair_count + 1) * sizeof(int32_t));
    history->entries = aligned_new(by_placement);
    history->slots = aligned_new(by_placement);
    history->empty_slots = aligned_new(by_placement);
    history->pending = aligned_new(by_placement + sizeof(int32_t));
    history->is_pending = aligned_new(by_placement);
    bool allocated = history->accumulators && history->pair_of_entry && history->slot_of_pair &&
                     history->pair_of_slot && history->entries && history->slots &&
                     history->empty_slots && history->pending && history->is_pending;
    return allocated ? KR_OK : KR_NO_MEMORY;
}

KR_INLINE int32_t slot_of(History *history, int32_t pair) {
    int32_t known = history->slot_of_pair[pair];
    history->pair_of_slot[history->slot_count] = pair;
    history->slot_count += !known;
    return (history->slot_of_pair[pair] = known ? known : history->slot_count) - 1;
}

/* Moves the entries from one board to the next, and lists each placement that has changed. */
KR_INLINE int list_pending(History *history, const int8_t *board, const int8_t *before) {
    const PatternIndex *index = &history->index;
    int changed[KR_MAX_CELLS + 1], count = 0;
    int32_t *pending = history->pending;
    uint32_t *entries = history->entries;
    uint8_t *is_pending = history->is_pending;
    for (int i = changed_cells(board, before, index->cell_count, changed); i-- > 0;) {
        int cell = changed[i], step = board[cell] - before[cell];
        const Occurrence *occurrence = index->occurrences + index->first_occurrence[cell];
        const Occurrence *end = index->occurrences + index->first_occurrence[cell + 1];
        for (; occurrence < end; occurrence++) {
            int placement = pending[count] = occurrence->placement;
            entries[placement] += (uint32_t)(step * occurrence->power);
            count += !is_pending[placement];
            is_pending[placement] = true;
        }
    }
    return count;
}

/* Adds the changes and versions of the pending placements, and gives the next step. */
KR_INLINE Step record_pending(History *history, int count, Step step) {
    Change *changes = (Change *)history->changes.items + step.first_change;
    int32_t *versions = (int32_t *)history->versions.items + step.first_version, version_count = 0;
    bool has_version[KR_MAX_CELLS];
    memset(has_version, 0, (size_t)history->accumulator_count);
    /* Two loops, so that the reads of the first, which often miss the cache, overlap. */
    for (int i = 0; i < count; i++) {
        changes[i].added = history->pair_of_entry[history->entries[history->pending[i]]];
        __builtin_prefetch(history->slot_of_pair + changes[i].added);
    }
    for (int i = 0; i < count; i++) {
        int placement = history->pending[i], accumulator = history->accumulators[placement];
        int32_t slot = slot_of(history, changes[i].added);
        changes[i] = (Change){accumulator, history->slots[placement], slot};
        history->slots[placement] = slot;
        history->is_pending[placement] = false;
        versions[version_count] = accumulator;
        version_count += !has_version[accumulator];
        has_version[accumulator] = true;
    }
    return (Step){step.first_change + count, step.first_version + version_count, false};
}

static int history_trace(History *history, const kr_boards *boards) {
    static const int8_t EMPTY[KR_MAX_CELLS];
    const PatternIndex *index = &history->index;
    size_t placements = (size_t)index->placement_count, area = (size_t)index->cell_count;
    if (!within(boards->count, 0, INT32_MAX / (int64_t)placements - 1) ||
        largest_content(boards, index->cell_count) > 2)
        return KR_BAD_ARGUMENT;
    while (history->slot_count)
        history->slot_of_pair[history->pair_of_slot[--history->slot_count]] = 0;
    history->board_count = 0;
    if (!reserve(&history->steps, ((size_t)boards->count + 1) * sizeof(Step), false))
        return KR_NO_MEMORY;
    for (size_t i = 0; i < placements; i++)
        history->empty_slots[i] = slot_of(history, history->pair_of_entry[index->offsets[i]]);
    Step *steps = history->steps.items;
    steps[0] = (Step){0};
    for (int32_t n = 0; n < boards->count; n++) {
        const int8_t *board = boards->cells + (size_t)n * area;
        size_t most_versions = steps[n].first_version + placements + 1;
        if (!reserve(&history->changes, (steps[n].first_change + placements) * sizeof(Change),
                     true) ||
            !reserve(&history->versions, most_versions * sizeof(int32_t), true))
            return KR_NO_MEMORY;
        if ((steps[n].starts_game = !n || boards->games[n] != boards->games[n - 1])) {
            memcpy(history->entries, index->offsets, placements * sizeof *history->entries);
            memcpy(history->slots, history->empty_slots, placements * sizeof *history->slots);
        }
        int count = list_pending(history, board, steps[n].starts_game ? EMPTY : board - area);
        steps[n + 1] = record_pending(history, count, steps[n]);
    }
    history->board_count = boards->count;
    return KR_OK;
}
