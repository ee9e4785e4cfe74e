/* The transposition table. It serves one search at a time: entries of earlier searches count as
 * empty, so that a move never depends on which games a worker happened to play before.
 *
 * A search's threads share it without locks. An entry is two words, and its check is mixed with a
 * hash of the second, so halves written by different threads match no position. */
#pragma once

#include <string.h>

#include "base/api.h"
#include "base/pages.h"

typedef enum { MISSING, AT_MOST, AT_LEAST, EXACTLY = AT_MOST | AT_LEAST } Bound;

typedef struct {
    int32_t move;  /* the best found, to be tested for legality before use */
    int32_t score; /* wins count their plies from this position, not from the root */
    int depth;
    Bound bound;
} Entry;

typedef struct {
    /* From the top: the key's high half (its low bits are the slot's place), 16 bits for the search
     * that wrote it, and 8 each for the depth and the bound. */
    _Atomic uint64_t label;
    _Atomic uint64_t finding; /* the move above the score */
} Slot;

typedef struct {
    Slot *slots;
    uint64_t mask;
    uint16_t search;
} Table;

static inline bool table_init(Table *table, int bits) {
    *table = (Table){.slots = pages_new(sizeof(Slot) << bits), .mask = (1u << bits) - 1};
    return table->slots;
}

static inline void table_destroy(Table *table) {
    pages_free(table->slots, (table->mask + 1) * sizeof(Slot));
}

static inline void table_forget(Table *table) {
    if (++table->search) return;
    memset(table->slots, 0, (table->mask + 1) * sizeof(Slot));
    table->search = 1;
}

/* The top 48 bits of a label. */
KR_INLINE uint64_t signature(const Table *table, uint64_t key, uint64_t finding) {
    return (key ^ finding * 0x9e3779b97f4a7c15u) >> 32 << 16 | table->search;
}

KR_INLINE Entry table_find(const Table *table, uint64_t key) {
    Slot *slot = &table->slots[key & table->mask];
    uint64_t label = atomic_load_explicit(&slot->label, memory_order_relaxed);
    uint64_t finding = atomic_load_explicit(&slot->finding, memory_order_relaxed);
    if (label >> 16 != signature(table, key, finding)) return (Entry){.move = KR_NO_MOVE};
    return (Entry){(int32_t)(finding >> 32), (int32_t)finding, label >> 8 & 255, label & 255};
}

KR_INLINE void table_store(Table *table, uint64_t key, Entry entry) {
    Slot *slot = &table->slots[key & table->mask];
    uint64_t old = atomic_load_explicit(&slot->label, memory_order_relaxed);
    if ((uint16_t)(old >> 16) == table->search && (int)(old >> 8 & 255) > entry.depth + 1 &&
        !table_find(table, key).bound)
        return;
    uint64_t finding = (uint64_t)(uint32_t)entry.move << 32 | (uint32_t)entry.score;
    uint64_t label =
        signature(table, key, finding) << 16 | (uint64_t)entry.depth << 8 | entry.bound;
    atomic_store_explicit(&slot->label, label, memory_order_relaxed);
    atomic_store_explicit(&slot->finding, finding, memory_order_relaxed);
}
