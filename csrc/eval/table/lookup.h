/* Finds and adds the entries of a position table, by linear probing. */
#pragma once

#include <string.h>

#include "eval/table/model.h"

enum { KEY_WEIGHTS = sizeof(uint64_t) / sizeof(int16_t) };
enum { SPARE_SLOTS = 1024 }; /* after the last home; by chance no run of entries needs a tenth */

KR_INLINE uint64_t label_of(const int16_t *entry) {
    uint64_t label;
    memcpy(&label, entry, sizeof label);
    return label;
}

KR_INLINE uint64_t hash_of(uint64_t key) { return (key ^ key >> 29) * 0x9e3779b97f4a7c15u; }

KR_INLINE int16_t *home_of(const TableModel *table, uint64_t hash) {
    return table->slots + table->stride * (size_t)((__uint128_t)hash * table->capacity >> 64);
}

/* The key's entry, or the slot where it belongs. */
KR_INLINE int16_t *table_probe(const TableModel *table, uint64_t key) {
    uint64_t hash = hash_of(key);
    int16_t *slot = home_of(table, hash);
    while (label_of(slot) && hash_of(label_of(slot) - 1) < hash) slot += table->stride;
    return slot;
}

/* A table is from 70% to 87.5% full, which with 7 moves is under 32 bytes an entry. Its size
 * follows from its count alone, so a table that is loaded is as large as one that grew. */
KR_INLINE uint64_t capacity_for(uint64_t count, uint64_t capacity) {
    while (8 * count > 7 * capacity) capacity = capacity * 5 / 4 + 2;
    return capacity;
}

/* No entry's slot rises by more than the capacity does. So all move up by that much, and then each
 * moves down to its place. */
KR_NOINLINE void make_room(TableModel *table, uint64_t count) {
    size_t stride = table->stride, bytes = stride * sizeof(int16_t);
    size_t used = table->capacity + SPARE_SLOTS;
    size_t added = capacity_for(count, table->capacity) - table->capacity;
    table->capacity += added;
    if (!added || !table->count) return;
    int16_t *vacant = table->slots, *entry = vacant + added * stride, *end = entry + used * stride;
    memmove(entry, vacant, used * bytes);
    memset(vacant, 0, added * bytes);
    for (; entry < end; entry += stride) {
        if (!label_of(entry)) continue;
        int16_t *home = home_of(table, hash_of(label_of(entry) - 1));
        int16_t *slot = home > vacant ? home : vacant;
        vacant = slot + stride;
        if (slot == entry) continue;
        memcpy(slot, entry, bytes);
        memset(entry, 0, sizeof(uint64_t));
    }
}

/* The address at which a key's probe starts, to prefetch. */
KR_INLINE uintptr_t table_slot(const TableModel *table, uint64_t key) {
    return (uintptr_t)home_of(table, hash_of(key));
}

/* A key's weights, or NULL. They move when an entry is added. */
static inline int16_t *table_weights(const TableModel *table, uint64_t key) {
    int16_t *entry = table_probe(table, key);
    return label_of(entry) == key + 1 ? entry + KEY_WEIGHTS : NULL;
}

/* Adds the key if it is new. `weights` is NULL if the table is full. */
static inline int table_entry(TableModel *table, uint64_t key, int16_t **weights) {
    int16_t *entry = table_probe(table, key);
    size_t stride = table->stride;
    if (label_of(entry) != key + 1) {
        if (table->count == table->max_entries) return *weights = NULL, KR_OK;
        if (8 * ((uint64_t)table->count + 1) > 7 * table->capacity) {
            make_room(table, (uint64_t)table->count + 1);
            entry = table_probe(table, key);
        }
        int16_t *vacant = entry;
        while (label_of(vacant)) vacant += stride;
        /* The last slot stays vacant, to end every probe. */
        if (vacant == table->slots + (table->capacity + SPARE_SLOTS - 1) * stride)
            return KR_NO_MEMORY;
        memmove(entry + stride, entry, (size_t)(vacant - entry) * sizeof *entry);
        memcpy(entry, &(uint64_t){key + 1}, sizeof key);
        memset(entry + KEY_WEIGHTS, 0, (size_t)table->moves * sizeof *entry);
        table->count++;
    }
    *weights = entry + KEY_WEIGHTS;
    return KR_OK;
}
