/* Keeps a shape network's accumulators as a search plays and takes back moves.
 *
 * The work is lazy. A move only notes its changed cells. When a value is asked for, the totals
 * catch up a change at a time, from the placements through each changed cell. The accumulators stay
 * one change behind, so a leaf has nothing to undo.
 *
 * Sums of channels may wrap around in 16 bits, which they do alike in an update and in a recount.
 */
#pragma once

#include "base/pages.h"
#include "eval/patterns/index_stack.h"
#include "eval/shapenet/model.h"

enum { MAX_ROW_VECTORS = MAX_WIDTH / SHORTS };
_Static_assert(KR_SHAPENET_REACH *KR_SHAPENET_TOP <= INT16_MAX, "a change's gain fits 16 bits");

/* Calls a function whose last argument is the number of vectors in a row. Each width gets code of
 * its own, which keeps them in registers. */
#define BY_ROW_WIDTH(net, function, ...)                                                           \
    ((net)->width == 16   ? function(net, __VA_ARGS__, 16 / SHORTS)                                \
     : (net)->width == 32 ? function(net, __VA_ARGS__, 32 / SHORTS)                                \
     : (net)->width == 64 ? function(net, __VA_ARGS__, 64 / SHORTS)                                \
                          : function(net, __VA_ARGS__, 128 / SHORTS))
_Static_assert(2 * KR_SHAPENET_MIN_CHANNELS == 16 && MAX_WIDTH == 128, "BY_ROW_WIDTH lists them");

typedef struct {
    int applied, summed, noted; /* changes that are in the accumulators, the totals and the list */
    CellChange *changes;
    uint32_t *entries; /* of each placement, after `applied` changes */
    Shorts *sums;      /* [accumulator][vector], likewise */
    Shorts *next_sums; /* [leader][vector]: of those that the last change summed has touched */
    int32_t *totals;   /* [n][width]: after n changes, for n up to `summed` */
} Accumulators;

/* `self` must be zeroed, and needs accumulators_destroy even after a failure. */
static inline bool accumulators_init(Accumulators *self, const ShapeNet *net, size_t max_changes) {
    size_t row_bytes = (size_t)net->width * sizeof(int16_t);
    self->changes = malloc(max_changes * sizeof *self->changes);
    self->entries = malloc((size_t)net->index.placement_count * sizeof *self->entries);
    self->sums = aligned_new((size_t)net->accumulator_count * row_bytes);
    self->next_sums = aligned_new(KR_SHAPENET_REACH * row_bytes);
    self->totals = aligned_new((max_changes + 1) * (size_t)net->width * sizeof *self->totals);
    return self->changes && self->entries && self->sums && self->next_sums && self->totals;
}

static inline void accumulators_destroy(Accumulators *self) {
    free(self->changes);
    free(self->entries);
    aligned_free(self->sums);
    aligned_free(self->next_sums);
    aligned_free(self->totals);
}

KR_INLINE Shorts activation(Shorts sums) { return shorts_clip(sums, KR_SHAPENET_TOP); }

KR_INLINE void add_to_totals(int32_t *restrict totals, const int32_t *restrict before,
                             const Shorts *gains, int vectors) {
    for (int i = 0; i < vectors * SHORTS; i++) totals[i] = before[i] + ((const int16_t *)gains)[i];
}

KR_INLINE void count_accumulators(const ShapeNet *net, Accumulators *self, int vectors) {
    int32_t totals[MAX_WIDTH];
    for (int i = 0; i < vectors * SHORTS; i++) totals[i] = -net->empty_totals[i];
    for (int a = 0; a < net->accumulator_count; a++) {
        Shorts sum[MAX_ROW_VECTORS];
        for (int v = 0; v < vectors; v++) sum[v] = (Shorts){0};
        for (int i = net->first_placement[a]; i < net->first_placement[a + 1]; i++) {
            const Shorts *row = (const Shorts *)net->table + self->entries[i] * (size_t)vectors;
            for (int v = 0; v < vectors; v++) sum[v] = shorts_add(sum[v], row[v]);
        }
        for (int v = 0; v < vectors; v++) {
            self->sums[a * vectors + v] = sum[v];
            sum[v] = activation(sum[v]);
        }
        for (int i = 0; i < vectors * SHORTS; i++) totals[i] += ((const int16_t *)sum)[i];
    }
    memcpy(self->totals, totals, (size_t)vectors * SHORTS * sizeof *totals);
}

KR_NOINLINE void accumulators_refresh(const ShapeNet *net, Accumulators *self,
                                      const int8_t *cells) {
    const PatternIndex *index = &net->index;
    memcpy(self->entries, index->offsets, (size_t)index->placement_count * sizeof *self->entries);
    for (int cell = 0; cell < index->cell_count; cell++)
        for (int i = index->first_occurrence[cell];
             cells[cell] && i < index->first_occurrence[cell + 1]; i++)
            self->entries[net->touches[i].placement] += net->touches[i].power * cells[cell];
    self->applied = self->summed = self->noted = 0;
    BY_ROW_WIDTH(net, count_accumulators, self);
}

/* Writes to `after` the sums `before` with a placement's row exchanged for its next one, and adds
 * the change in their activations to `gains`. */
KR_INLINE void exchange_row(const Shorts *table, ptrdiff_t entry, ptrdiff_t shift,
                            const Shorts *before, Shorts *after, Shorts *gains, int vectors) {
    const Shorts *removed = table + entry * vectors, *added = removed + shift * vectors;
    for (int v = 0; v < vectors; v++) {
        Shorts was = before[v], is = shorts_add(was, shorts_subtract(added[v], removed[v]));
        if (gains) gains[v] = shorts_add(gains[v], activation(is) - activation(was));
        after[v] = is;
    }
}

/* Makes the totals after the next change. The accumulators must have all those before it. */
KR_INLINE void sum_change(const ShapeNet *net, Accumulators *self, int vectors) {
    CellChange change = self->changes[self->summed];
    ptrdiff_t step = change.to - change.from;
    const Touch *touch = net->touches + net->index.first_occurrence[change.cell];
    const Touch *end = net->touches + net->index.first_occurrence[change.cell + 1];
    const Shorts *table = (const Shorts *)net->table, *sums = self->sums;
    const uint32_t *entries = self->entries;
    Shorts *next_sums = self->next_sums, *next = next_sums, gains[MAX_ROW_VECTORS];
    for (int v = 0; v < vectors; v++) gains[v] = (Shorts){0};
    for (const Touch *last = touch + net->leader_counts[change.cell]; touch < last;
         touch++, next += vectors)
        exchange_row(table, entries[touch->placement], touch->power * step,
                     sums + touch->accumulator * (size_t)vectors, next, gains, vectors);
    for (; touch < end; touch++) {
        next = next_sums + touch->leader * (size_t)vectors;
        exchange_row(table, entries[touch->placement], touch->power * step, next, next, gains,
                     vectors);
    }
    int32_t *totals = self->totals + (size_t)self->summed++ * vectors * SHORTS;
    add_to_totals(totals + vectors * SHORTS, totals, gains, vectors);
}

/* Puts the change that was summed last into the accumulators. */
KR_INLINE void apply_change(const ShapeNet *net, Accumulators *self, int vectors) {
    CellChange change = self->changes[self->applied++];
    const Touch *touch = net->touches + net->index.first_occurrence[change.cell];
    const Touch *end = net->touches + net->index.first_occurrence[change.cell + 1];
    const Shorts *next = self->next_sums;
    Shorts *sums = self->sums;
    uint32_t *entries = self->entries, step = (uint32_t)(change.to - change.from);
    for (const Touch *last = touch + net->leader_counts[change.cell]; touch < last; touch++) {
        Shorts *sum = sums + touch->accumulator * (size_t)vectors;
        entries[touch->placement] += touch->power * step;
        for (int v = 0; v < vectors; v++) sum[v] = *next++;
    }
    for (; touch < end; touch++) entries[touch->placement] += touch->power * step;
}

KR_INLINE void revert_change(const ShapeNet *net, Accumulators *self, int vectors) {
    CellChange change = self->changes[--self->applied];
    ptrdiff_t step = change.from - change.to;
    const Touch *touch = net->touches + net->index.first_occurrence[change.cell];
    const Touch *end = net->touches + net->index.first_occurrence[change.cell + 1];
    const Shorts *table = (const Shorts *)net->table;
    Shorts *sums = self->sums;
    for (uint32_t *entries = self->entries; touch < end; touch++) {
        Shorts *sum = sums + touch->accumulator * (size_t)vectors;
        uint32_t entry = entries[touch->placement];
        entries[touch->placement] = entry + (uint32_t)(touch->power * step);
        exchange_row(table, entry, touch->power * step, sum, sum, NULL, vectors);
    }
}

KR_NOINLINE void accumulators_revert(const ShapeNet *net, Accumulators *self) {
    while (self->applied > self->noted) BY_ROW_WIDTH(net, revert_change, self);
}

KR_INLINE void accumulators_undo(const ShapeNet *net, Accumulators *self, int changes) {
    self->noted -= changes;
    self->summed = min_int(self->summed, self->noted);
    if (self->applied > self->noted) accumulators_revert(net, self);
}

/* Brings the totals up to date, and gives them. */
KR_INLINE const int32_t *update_totals(const ShapeNet *net, Accumulators *self, int vectors) {
    while (self->summed < self->noted) {
        if (self->applied < self->summed) apply_change(net, self, vectors);
        sum_change(net, self, vectors);
    }
    return self->totals + (size_t)self->noted * vectors * SHORTS;
}

/* Brings the accumulators themselves up to date, and gives them. */
KR_INLINE const Shorts *update_sums(const ShapeNet *net, Accumulators *self, int vectors) {
    update_totals(net, self, vectors);
    if (self->applied < self->summed) apply_change(net, self, vectors);
    return self->sums;
}

/* Where a move changes most of a few placements, adding them all up is quicker than an update. */
KR_INLINE void totals_at_indices(const ShapeNet *net, const PlyIndices *indices, int32_t *totals,
                                 int vectors) {
    const Shorts *table = (const Shorts *)net->table;
    const uint32_t *offsets = net->index.offsets;
    Shorts activations[MAX_ROW_VECTORS], sum[MAX_ROW_VECTORS];
    for (int v = 0; v < vectors; v++) activations[v] = (Shorts){0};
    for (int a = 0, i = 0; a < net->accumulator_count; a++) {
        for (int v = 0; v < vectors; v++) sum[v] = (Shorts){0};
#pragma GCC unroll 4
        for (int end = net->first_placement[a + 1]; i < end; i++) {
            const Shorts *row = table + (offsets[i] + indices->of[i]) * (size_t)vectors;
            for (int v = 0; v < vectors; v++) sum[v] = shorts_add(sum[v], row[v]);
        }
        for (int v = 0; v < vectors; v++) activations[v] += activation(sum[v]);
    }
    for (int i = 0; i < vectors * SHORTS; i++)
        totals[i] = ((const int16_t *)activations)[i] - net->empty_totals[i];
}
