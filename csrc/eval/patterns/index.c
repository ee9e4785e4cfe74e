#include "eval/patterns/index.h"

#include <stdlib.h>
#include <string.h>

static const int32_t *cells_of(const kr_layout *layout, int placement) {
    return layout->cells + (size_t)placement * KR_MAX_SHAPE;
}

static int size_of(const kr_layout *layout, int placement) {
    int size = 0;
    while (size < KR_MAX_SHAPE && cells_of(layout, placement)[size] >= 0) size++;
    return size;
}

static int contents_of(const kr_layout *layout) { return layout->playable_step ? 4 : 3; }

static bool covers(const kr_layout *layout, int placement, int cell) {
    bool found = false;
    for (int i = size_of(layout, placement); i-- > 0;)
        found |= cells_of(layout, placement)[i] == cell;
    return found;
}

/* Whether every placement has distinct cells on the board, and all its entries in the table. */
static bool is_valid(const kr_layout *layout) {
    if (!within(layout->cell_count, 1, KR_MAX_CELLS) ||
        !within(layout->placement_count, 1, KR_MAX_PLACEMENTS) ||
        !within(layout->playable_step, 0, layout->cell_count))
        return false;
    for (int placement = 0; placement < layout->placement_count; placement++) {
        const int32_t *cells = cells_of(layout, placement);
        int64_t entries = 1;
        if (cells[0] < 0 ||
            (layout->playable_step && size_of(layout, placement) > KR_MAX_PLAYABLE_SHAPE))
            return false;
        for (int i = size_of(layout, placement); i-- > 0; entries *= contents_of(layout)) {
            if (cells[i] >= layout->cell_count) return false;
            for (int j = 0; j < i; j++)
                if (cells[j] == cells[i]) return false;
        }
        if (!within(layout->offsets[placement], 0, layout->entry_count - entries)) return false;
    }
    return true;
}

static void count_cells(const kr_layout *layout, int placement, int step, int32_t *uses) {
    for (int i = size_of(layout, placement); i-- > 0;) uses[cells_of(layout, placement)[i]] += step;
}

/* Puts the placements through the most used cell first, and orders each part the same way. Each
 * level down shares one more cell, so the recursion is at most KR_MAX_SHAPE deep. */
static void cluster(const kr_layout *layout, int32_t *order, int count) {
    if (count <= BLOCK) return;
    int32_t uses[KR_MAX_CELLS] = {0};
    for (int i = 0; i < count; i++) count_cells(layout, order[i], 1, uses);
    while (count > BLOCK) {
        int busiest = -1, front = 0;
        for (int cell = 0; cell < layout->cell_count; cell++)
            if (uses[cell] < count && uses[cell] > (busiest < 0 ? 0 : uses[busiest]))
                busiest = cell;
        if (busiest < 0) return;
        for (int i = 0; i < count; i++) {
            int32_t placement = order[i];
            if (!covers(layout, placement, busiest)) continue;
            count_cells(layout, placement, -1, uses);
            order[i] = order[front];
            order[front++] = placement;
        }
        cluster(layout, order, front);
        order += front;
        count -= front;
    }
}

static void list_occurrences(PatternIndex *index, const kr_layout *layout, const int32_t *order) {
    int32_t next[KR_MAX_CELLS];
    memcpy(next, index->first_occurrence, sizeof next);
    for (int placement = 0; placement < layout->placement_count; placement++) {
        const int32_t *cells = cells_of(layout, order[placement]);
        index->offsets[placement] = (uint32_t)layout->offsets[order[placement]];
        for (int i = 0, power = 1; i < size_of(layout, order[placement]);
             i++, power *= contents_of(layout))
            index->occurrences[next[cells[i]]++] =
                (Occurrence){(uint16_t)placement, (uint16_t)power};
    }
}

static void list_blocks(PatternIndex *index) {
    int count = 0;
    for (int cell = 0; cell < index->cell_count; cell++) {
        for (int i = index->first_occurrence[cell]; i < index->first_occurrence[cell + 1]; i++) {
            Occurrence occurrence = index->occurrences[i];
            uint16_t start = occurrence.placement / BLOCK * BLOCK;
            if (count == index->first_block[cell] || index->block_starts[count - 1] != start)
                index->block_starts[count++] = start;
            index->block_powers[count - 1][occurrence.placement % BLOCK] = occurrence.power;
        }
        index->first_block[cell + 1] = count;
    }
}

static bool list_dense_powers(PatternIndex *index) {
    if (index->placement_count > DENSE_PLACEMENTS || index->playable_step) return true;
    if (!(index->dense_powers = calloc((size_t)index->cell_count, sizeof *index->dense_powers)))
        return false;
    for (int cell = 0; cell < index->cell_count; cell++)
        for (int i = index->first_occurrence[cell]; i < index->first_occurrence[cell + 1]; i++)
            index->dense_powers[cell][index->occurrences[i].placement] +=
                index->occurrences[i].power;
    return true;
}

int index_init(PatternIndex *index, const kr_layout *layout, bool clustered) {
    if (!is_valid(layout)) return KR_BAD_ARGUMENT;
    int count = layout->placement_count;
    index->cell_count = layout->cell_count;
    index->placement_count = count;
    index->entry_count = layout->entry_count;
    index->playable_step = layout->playable_step;
    for (int i = 0; i < count; i++) count_cells(layout, i, 1, index->first_occurrence + 1);
    for (int cell = 0; cell < index->cell_count; cell++)
        index->first_occurrence[cell + 1] += index->first_occurrence[cell];

    size_t occurrence_count = (size_t)index->first_occurrence[index->cell_count];
    int32_t *order = malloc((size_t)count * sizeof *order);
    index->offsets = calloc(index_padded_count(index), sizeof *index->offsets);
    index->occurrences = malloc(occurrence_count * sizeof *index->occurrences);
    index->block_starts = malloc(occurrence_count * sizeof *index->block_starts);
    index->block_powers = calloc(occurrence_count, sizeof *index->block_powers);
    bool allocated =
        order && index->offsets && index->occurrences && index->block_starts && index->block_powers;
    if (allocated) {
        for (int i = 0; i < count; i++) order[i] = i;
        if (clustered) cluster(layout, order, count);
        list_occurrences(index, layout, order);
        list_blocks(index);
        allocated = list_dense_powers(index);
    }
    free(order);
    return allocated ? KR_OK : KR_NO_MEMORY;
}

void index_destroy(PatternIndex *index) {
    free(index->offsets);
    free(index->occurrences);
    free(index->block_starts);
    free(index->block_powers);
    free(index->dense_powers);
}
