#pragma once

#include "base/family.h"

enum { MAX_SYMMETRIES = 8, MAX_TABLE_CELLS = 64, SHARDS = 256 };

/* A hash table of its own, so that growing never needs room for two copies of everything. An entry
 * is its key plus 1, or 0 if it is vacant, and then a weight for each move. */
typedef struct {
    int16_t *entries;
    uint32_t count, capacity;
} Shard;

struct kr_table {
    const kr_game *game;
    int symmetries, moves;
    bool gravity;
    size_t stride; /* of an entry, in weights */
    int64_t count, max_entries;
    uint64_t codes[MAX_TABLE_CELLS][MAX_SYMMETRIES];
    uint8_t images[MAX_SYMMETRIES][MAX_TABLE_CELLS];
    Shard shards[SHARDS];
};

/* A position's key under each symmetry. */
typedef struct {
    uint64_t keys[MAX_SYMMETRIES];
} Keys;

KR_INLINE void add_stone(const kr_table *table, Keys *keys, int cell, int content) {
    for (int i = 0; i < table->symmetries; i++)
        keys->keys[i] += (uint64_t)content * table->codes[cell][i];
}

KR_INLINE int least_symmetry(const kr_table *table, const Keys *keys) {
    int least = 0;
    for (int i = 1; i < table->symmetries; i++)
        least = keys->keys[i] < keys->keys[least] ? i : least;
    return least;
}

static inline bool table_fits(const kr_table *table, const kr_game *game) {
    return table->game == game;
}

void table_prefetch(const kr_table *table, uint64_t key);
/* A key's weights, or NULL. They move when an entry is added. */
int16_t *table_weights(const kr_table *table, uint64_t key);
/* Adds the key if it is new. `weights` is NULL if the table is full. */
int table_entry(kr_table *table, uint64_t key, int16_t **weights);

/* Draws among the moves whose weight is within `tolerance` of the best, which goes to `best`. */
int32_t table_draw(const kr_table *table, const Keys *keys, const int32_t *moves, int count,
                   int tolerance, Random *random, int32_t *best);
void table_choose(const kr_table *table, const kr_state *state, Random *random, kr_choice *choice);
