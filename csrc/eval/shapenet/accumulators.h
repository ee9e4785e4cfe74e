/* Keeps a shape network's accumulators as a search plays and takes back moves.
 *
 * The work is lazy. A move only notes its changed cells. When a value is asked for, the totals
 * catch up a change at a time, from the placements through each changed cell.
 *
 * No sum is overwritten. A change gives each accumulator that it touches a new version, in that
 * change's own part of a stack, so an undo only points them at their earlier ones. The pointers
 * stay one change behind, so a leaf has nothing to undo.
 *
 *     versions   | the root's accumulators | change 1: its leaders' | change 2 ...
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
    uint32_t *current; /* each accumulator's version, likewise */
    Shorts *versions;  /* [version][vector]: an accumulator's sums */
    uint32_t *others;  /* [version]: once it is applied, the one that it replaced */
    int32_t *totals;   /* [n][width]: after n changes, for n up to `summed` */
} Accumulators;

/* `self` must be zeroed, and needs accumulators_destroy even after a failure. */
static inline bool accumulators_init(Accumulators *self, const ShapeNet *net, size_t max_changes) {
    size_t versions = (size_t)net->accumulator_count + max_changes * (size_t)net->most_leaders;
    self->changes = malloc(max_changes * sizeof *self->changes);
    self->entries = malloc((size_t)net->index.placement_count * sizeof *self->entries);
    self->current = malloc((size_t)net->accumulator_count * sizeof *self->current);
    self->versions = aligned_new(versions * (size_t)net->width * sizeof(int16_t));
    self->others = malloc(versions * sizeof *self->others);
    self->totals = aligned_new((max_changes + 1) * (size_t)net->width * sizeof *self->totals);
    return self->changes && self->entries && self->current && self->versions && self->others &&
           self->totals;
}

static inline void accumulators_destroy(Accumulators *self) {
    free(self->changes);
    free(self->entries);
    free(self->current);
    aligned_free(self->versions);
    free(self->others);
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
        self->current[a] = (uint32_t)a;
        for (int v = 0; v < vectors; v++) {
            self->versions[a * vectors + v] = sum[v];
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
        gains[v] = shorts_add(gains[v], activation(is) - activation(was));
        after[v] = is;
    }
}

KR_INLINE uint32_t first_version_of(const ShapeNet *net, int change) {
    return (uint32_t)(net->accumulator_count + change * net->most_leaders);
}

KR_INLINE const Shorts *sums_of(const Accumulators *self, int accumulator, int vectors) {
    return self->versions + self->current[accumulator] * (size_t)vectors;
}

/* Makes the versions and the totals of the next change. All those before it must be applied. */
KR_INLINE void sum_change(const ShapeNet *net, Accumulators *self, int vectors) {
    CellChange change = self->changes[self->summed];
    ptrdiff_t step = change.to - change.from;
    const Touch *touch = net->touches + net->index.first_occurrence[change.cell];
    const Touch *end = net->touches + net->index.first_occurrence[change.cell + 1];
    const Shorts *table = (const Shorts *)net->table;
    const uint32_t *entries = self->entries;
    const Accumulators before = *self; /* which no store to a version can alias */
    Shorts *next_sums = self->versions + first_version_of(net, self->summed) * (size_t)vectors;
    Shorts *next = next_sums, gains[MAX_ROW_VECTORS];
    for (int v = 0; v < vectors; v++) gains[v] = (Shorts){0};
    for (const Touch *last = touch + net->leader_counts[change.cell]; touch < last;
         touch++, next += vectors)
        exchange_row(table, entries[touch->placement], touch->power * step,
                     sums_of(&before, touch->accumulator, vectors), next, gains, vectors);
    for (; touch < end; touch++) {
        next = next_sums + touch->leader * (size_t)vectors;
        exchange_row(table, entries[touch->placement], touch->power * step, next, next, gains,
                     vectors);
    }
    int32_t *totals = self->totals + (size_t)self->summed++ * vectors * SHORTS;
    add_to_totals(totals + vectors * SHORTS, totals, gains, vectors);
}

/* Moves the entries through a cell whose content changes by `step`, and exchanges its leaders'
 * versions for those of change number `number`. Doing so again exchanges them back. */
KR_INLINE void switch_versions(const ShapeNet *net, Accumulators *self, int number, int step) {
    int cell = self->changes[number].cell;
    const Touch *touch = net->touches + net->index.first_occurrence[cell];
    const Touch *end = net->touches + net->index.first_occurrence[cell + 1];
    uint32_t *entries = self->entries, *current = self->current;
    uint32_t *other = self->others + first_version_of(net, number);
    for (const Touch *last = touch + net->leader_counts[cell]; touch < last; touch++, other++) {
        uint32_t version = current[touch->accumulator];
        current[touch->accumulator] = *other;
        *other = version;
        entries[touch->placement] += touch->power * (uint32_t)step;
    }
    for (; touch < end; touch++) entries[touch->placement] += touch->power * (uint32_t)step;
}

/* Makes the versions of the change that was summed last the current ones. */
KR_NOINLINE void apply_change(const ShapeNet *net, Accumulators *self) {
    int number = self->applied++;
    uint32_t first = first_version_of(net, number), end = first + (uint32_t)net->most_leaders;
    for (uint32_t version = first, *others = self->others; version < end; version++)
        others[version] = version;
    switch_versions(net, self, number, self->changes[number].to - self->changes[number].from);
}

KR_NOINLINE void revert_change(const ShapeNet *net, Accumulators *self) {
    int number = --self->applied;
    switch_versions(net, self, number, self->changes[number].from - self->changes[number].to);
}

KR_INLINE void accumulators_undo(const ShapeNet *net, Accumulators *self, int changes) {
    self->noted -= changes;
    self->summed = min_int(self->summed, self->noted);
    while (self->applied > self->noted) revert_change(net, self);
}

/* Brings the totals up to date, and gives them. */
KR_INLINE const int32_t *update_totals(const ShapeNet *net, Accumulators *self, int vectors) {
    while (self->summed < self->noted) {
        if (self->applied < self->summed) apply_change(net, self);
        sum_change(net, self, vectors);
    }
    return self->totals + (size_t)self->noted * vectors * SHORTS;
}

/* Brings the accumulators themselves up to date. */
KR_INLINE void update_sums(const ShapeNet *net, Accumulators *self, int vectors) {
    update_totals(net, self, vectors);
    if (self->applied < self->summed) apply_change(net, self);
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
