/* The transposition table. It serves one search at a time: entries of earlier searches count as
 * empty, so that a move never depends on which games a worker happened to play before. */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "base/api.h"

typedef enum { AT_MOST = 1, AT_LEAST = 2, EXACTLY = AT_MOST | AT_LEAST } Bound;

typedef struct {
    uint32_t check;  /* the key's high half; its low bits are the entry's place */
    int32_t move;    /* the best found, to be tested for legality before use */
    int32_t score;   /* wins count their plies from this position, not from the root */
    uint16_t search; /* which search wrote it */
    int8_t depth;
    uint8_t bound;
} Entry;

typedef struct {
    Entry *entries;
    uint64_t mask;
    uint16_t search;
} Table;

static inline bool table_init(Table *table, int bits) {
    *table = (Table){.entries = calloc((size_t)1 << bits, sizeof(Entry)), .mask = (1u << bits) - 1};
    return table->entries;
}

static inline void table_destroy(Table *table) { free(table->entries); }

static inline void table_forget(Table *table) {
    if (++table->search) return;
    memset(table->entries, 0, (table->mask + 1) * sizeof(Entry));
    table->search = 1;
}

/* Moves a win or a loss `plies` nearer. */
static inline int32_t nearer(int32_t score, int plies) {
    return score > KR_MAX_SCORE ? score + plies : score < -KR_MAX_SCORE ? score - plies : score;
}

static inline const Entry *table_find(const Table *table, uint64_t key) {
    const Entry *entry = &table->entries[key & table->mask];
    return entry->search == table->search && entry->check == key >> 32 ? entry : NULL;
}

static inline void table_store(Table *table, uint64_t key, Entry entry) {
    Entry *place = &table->entries[key & table->mask];
    entry.check = (uint32_t)(key >> 32);
    entry.search = table->search;
    if (place->search != entry.search || place->check == entry.check ||
        place->depth <= entry.depth + 1)
        *place = entry;
}
