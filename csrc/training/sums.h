/* The forward and backward passes of patterns over whole games.
 *
 * A row of the table has an entry's weight for each side to move and phase, so one vector carries a
 * board's sums for eight of those, and each board costs only the placements that it changed. */
#pragma once

#include "base/floats.h"
#include "training/tracer.h"

enum { ROW_LANES = 8 };

KR_INLINE Floats load_row(const float *row) {
    Floats lanes;
    memcpy(&lanes, row, sizeof lanes);
    return lanes;
}

KR_INLINE void add_to_row(float *row, Floats lanes) {
    lanes += load_row(row);
    memcpy(row, &lanes, sizeof lanes);
}

/* A walk through boards, for eight of a table's columns. */
typedef struct {
    const PatternIndex *index;
    uint32_t *entries; /* of each placement */
    int8_t board[KR_MAX_CELLS];
    const float *weights; /* read by the forward pass */
    float *gradient;      /* added to by the backward pass */
    size_t width;
} Walk;

KR_INLINE void walk_clear(Walk *walk) {
    memcpy(walk->entries, walk->index->offsets,
           (size_t)walk->index->placement_count * sizeof *walk->entries);
    memset(walk->board, 0, (size_t)walk->index->cell_count);
}

/* Forward, `lanes` gains what the change does to the sums. Backward, it is the errors of this board
 * and the game's later ones, which each new entry gains and each old one loses. */
KR_INLINE void walk_cell(Walk *walk, int cell, int step, Floats *lanes, bool backward) {
    const PatternIndex *index = walk->index;
    const Occurrence *occurrence = index->occurrences + index->first_occurrence[cell];
    const Occurrence *end = index->occurrences + index->first_occurrence[cell + 1];
    uint32_t *entries = walk->entries;
    const float *weights = walk->weights;
    float *gradient = walk->gradient;
    size_t width = walk->width;
    Floats own = *lanes;
    for (; occurrence < end; occurrence++) {
        uint32_t old = entries[occurrence->placement];
        uint32_t now = entries[occurrence->placement] = old + (uint32_t)(step * occurrence->power);
        if (backward) {
            add_to_row(gradient + now * width, own);
            add_to_row(gradient + old * width, -own);
        } else {
            own += load_row(weights + now * width) - load_row(weights + old * width);
        }
    }
    *lanes = own;
}

/* False for a board with an unknown content. Most of a board is unchanged, so it skips by words. */
KR_INLINE bool walk_board(Walk *walk, const int8_t *board, Floats *lanes, bool backward) {
    int area = walk->index->cell_count;
    for (int first = 0; first < area; first += 8) {
        if (first + 8 <= area && !memcmp(board + first, walk->board + first, 8)) continue;
        for (int cell = first; cell < min_int(first + 8, area); cell++) {
            if (board[cell] == walk->board[cell]) continue;
            if (!within(board[cell], 0, 2)) return false;
            walk_cell(walk, cell, board[cell] - walk->board[cell], lanes, backward);
            walk->board[cell] = board[cell];
        }
    }
    return true;
}

KR_INLINE bool begins_game(const kr_boards *boards, int32_t number) {
    return !number || boards->games[number] != boards->games[number - 1];
}

KR_INLINE const int8_t *board_at(const Walk *walk, const kr_boards *boards, int32_t number) {
    return boards->cells + (size_t)number * (size_t)walk->index->cell_count;
}

static int walk_init(Walk *walk, const kr_tracer *tracer, const kr_boards *boards, int width) {
    if (width < 1 || width % ROW_LANES || boards->count < 0) return KR_BAD_ARGUMENT;
    for (int32_t i = 0; i < boards->count; i++)
        if (!within(boards->columns[i], 0, width - 1)) return KR_BAD_ARGUMENT;
    walk->index = &tracer->index;
    walk->width = (size_t)width;
    walk->entries = malloc((size_t)tracer->index.placement_count * sizeof *walk->entries);
    return walk->entries ? KR_OK : KR_NO_MEMORY;
}

static int tracer_sums(const kr_tracer *tracer, const kr_boards *boards, const float *table,
                       int width, float *sums) {
    Walk walk = {0};
    int status = walk_init(&walk, tracer, boards, width);
    for (int first = 0; first < width && status == KR_OK; first += ROW_LANES) {
        Floats empty = {0}, lanes = {0};
        walk.weights = table + first;
        for (int i = 0; i < walk.index->placement_count; i++)
            empty += load_row(walk.weights + walk.index->offsets[i] * walk.width);
        for (int32_t i = 0; i < boards->count && status == KR_OK; i++) {
            if (begins_game(boards, i)) {
                walk_clear(&walk);
                lanes = empty;
            }
            if (!walk_board(&walk, board_at(&walk, boards, i), &lanes, false))
                status = KR_BAD_ARGUMENT;
            int lane = boards->columns[i] - first;
            if (within(lane, 0, ROW_LANES - 1)) sums[i] = lanes[lane];
        }
    }
    free(walk.entries);
    return status;
}

/* The error of a board in its own lane, if that is among the eight from `first`. */
KR_INLINE Floats error_lanes(const kr_boards *boards, const float *errors, int32_t number,
                             int first) {
    FloatBits own = (FloatBits){0, 1, 2, 3, 4, 5, 6, 7} == boards->columns[number] - first;
    return floats_pick(own, floats_of(errors[number]), floats_of(0));
}

static int tracer_gradient(const kr_tracer *tracer, const kr_boards *boards, const float *errors,
                           int width, float *gradient) {
    Walk walk = {0};
    int status = walk_init(&walk, tracer, boards, width);
    for (int first = 0; first < width && status == KR_OK; first += ROW_LANES) {
        Floats every = {0}, later = {0};
        walk.gradient = gradient + first;
        for (int32_t i = 0; i < boards->count && status == KR_OK; i++) {
            if (begins_game(boards, i)) {
                walk_clear(&walk);
                later = floats_of(0);
                for (int32_t j = i; j < boards->count && boards->games[j] == boards->games[i]; j++)
                    later += error_lanes(boards, errors, j, first);
                every += later;
            }
            if (!walk_board(&walk, board_at(&walk, boards, i), &later, true))
                status = KR_BAD_ARGUMENT;
            later -= error_lanes(boards, errors, i, first);
        }
        for (int i = 0; i < walk.index->placement_count; i++)
            add_to_row(walk.gradient + walk.index->offsets[i] * walk.width, every);
    }
    free(walk.entries);
    return status;
}
