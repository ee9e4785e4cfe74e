/* The inverted index of a layout: for each cell, the placements that run through it. */
#pragma once

#include "base/api.h"
#include "eval/patterns/interface.h"

enum {
    BLOCK = 8, /* placements that one vector instruction updates */
    DENSE_PLACEMENTS = 64
};

typedef struct {
    uint16_t placement;
    uint16_t power; /* 3^i or 4^i, where the cell is the placement's ith */
} Occurrence;

/* If it is clustered, placements are renumbered so that those in a block share many cells. */
typedef struct {
    int cell_count, placement_count, entry_count, playable_step;
    uint32_t *offsets; /* each placement's entry on an empty board; padded to whole blocks */

    /* Cell c has occurrences[first_occurrence[c]..first_occurrence[c + 1]). */
    int32_t first_occurrence[KR_MAX_CELLS + 1];
    Occurrence *occurrences;

    /* The same a block at a time: its first placement, and a power or 0 for each in it. */
    int32_t first_block[KR_MAX_CELLS + 1];
    uint16_t *block_starts;
    uint16_t (*block_powers)[BLOCK];

    /* By cell, a power or 0 for every placement. NULL unless there are few enough of them. */
    uint16_t (*dense_powers)[DENSE_PLACEMENTS];
} PatternIndex;

/* `index` must be zeroed, and needs index_destroy even after a failure. */
int index_init(PatternIndex *index, const kr_layout *layout, bool clustered);
void index_destroy(PatternIndex *index);

static inline size_t index_padded_count(const PatternIndex *index) {
    return ((size_t)index->placement_count + BLOCK - 1) / BLOCK * BLOCK;
}
