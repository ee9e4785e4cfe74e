/* Finds and adds the entries of a position table, by linear probing within a shard. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "eval/position_table/model.h"

enum { KEY_WEIGHTS = sizeof(uint64_t) / sizeof(int16_t) };

KR_INLINE uint64_t label_of(const int16_t *entry) {
    uint64_t label;
    memcpy(&label, entry, sizeof label);
    return label;
}

KR_INLINE uint64_t hash_of(uint64_t key) { return (key ^ key >> 29) * 0x9e3779b97f4a7c15u; }
KR_INLINE Shard *shard_of(const PositionTable *table, uint64_t key) {
    return (Shard *)&table->shards[hash_of(key) >> 56];
}

/* Slots are in the order of the hashes, so growing a shard reads and writes in sequence. */
KR_INLINE int16_t *home_of(const Shard *shard, size_t stride, uint64_t key) {
    return shard->entries +
           stride * ((uint64_t)(uint32_t)(hash_of(key) >> 24) * shard->capacity >> 32);
}

/* The key's entry, or the vacant one where it belongs. The shard must have room. */
KR_INLINE int16_t *shard_probe(const Shard *shard, size_t stride, uint64_t key) {
    int16_t *entry = home_of(shard, stride, key), *end = shard->entries + stride * shard->capacity;
    while (label_of(entry) && label_of(entry) != key + 1)
        if ((entry += stride) == end) entry = shard->entries;
    return entry;
}

/* A shard is from 70% to 87.5% full, which with 7 moves is under 32 bytes an entry. Its size
 * follows from its count alone, so a table that is loaded is as large as one that grew. */
KR_NOINLINE bool make_room(Shard *shard, size_t stride, uint64_t more) {
    uint64_t capacity = shard->capacity;
    while (8 * (shard->count + more) > 7 * capacity) capacity = capacity * 5 / 4 + 2;
    if (capacity > UINT32_MAX) return false;
    Shard grown = {calloc(capacity, stride * sizeof(int16_t)), shard->count, (uint32_t)capacity};
    if (!grown.entries) return false;
    for (size_t i = 0; i < shard->capacity; i++) {
        const int16_t *entry = shard->entries + i * stride;
        if (label_of(entry))
            memcpy(shard_probe(&grown, stride, label_of(entry) - 1), entry, stride * sizeof *entry);
    }
    free(shard->entries);
    *shard = grown;
    return true;
}

/* The address at which a key's probe starts, to prefetch. */
KR_INLINE uintptr_t table_slot(const PositionTable *table, uint64_t key) {
    const Shard *shard = shard_of(table, key);
    return (uintptr_t)(shard->count ? (const void *)home_of(shard, table->stride, key) : shard);
}

/* A key's weights, or NULL. They move when an entry is added. */
static inline int16_t *table_weights(const PositionTable *table, uint64_t key) {
    const Shard *shard = shard_of(table, key);
    int16_t *entry = shard->count ? shard_probe(shard, table->stride, key) : NULL;
    return entry && label_of(entry) ? entry + KEY_WEIGHTS : NULL;
}

/* Adds the key if it is new. `weights` is NULL if the table is full. */
static inline int table_entry(PositionTable *table, uint64_t key, int16_t **weights) {
    Shard *shard = shard_of(table, key);
    if (table->count == table->max_entries) return *weights = table_weights(table, key), KR_OK;
    if (8 * ((uint64_t)shard->count + 1) > 7 * (uint64_t)shard->capacity) {
        if ((*weights = table_weights(table, key))) return KR_OK;
        if (!make_room(shard, table->stride, 1)) return KR_NO_MEMORY;
    }
    int16_t *entry = shard_probe(shard, table->stride, key);
    if (!label_of(entry)) {
        memcpy(entry, &(uint64_t){key + 1}, sizeof key);
        shard->count++;
        table->count++;
    }
    *weights = entry + KEY_WEIGHTS;
    return KR_OK;
}
