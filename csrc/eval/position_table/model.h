/* A hash table from positions to a weight for each move. */
#pragma once

#include "eval/model.h"
#include "eval/position_table/interface.h"

enum { MAX_SYMMETRIES = 8, MAX_TABLE_CELLS = 64, SHARDS = 256 };

/* A hash table of its own, so that growing never needs room for two copies of everything. An entry
 * is its key plus 1, or 0 if it is vacant, and then a weight for each move. */
typedef struct {
    int16_t *entries;
    uint32_t count, capacity;
} Shard;

typedef struct {
    kr_model base;
    const kr_game *game;
    int symmetries, moves;
    size_t stride; /* of an entry, in weights */
    int64_t count, max_entries;
    uint64_t codes[MAX_TABLE_CELLS][MAX_SYMMETRIES];
    uint8_t images[MAX_SYMMETRIES][MAX_TABLE_CELLS];
    Shard shards[SHARDS];
} PositionTable;

/* A position's key under each symmetry. */
typedef struct {
    uint64_t keys[MAX_SYMMETRIES];
} SymmetricKeys;

/* Adds content * code, with no multiply and a fixed count, so that it is two vector operations. */
KR_INLINE void add_to_keys(const PositionTable *table, SymmetricKeys *keys, int cell, int content) {
    for (int i = 0; i < MAX_SYMMETRIES; i++)
        keys->keys[i] += table->codes[cell][i] << (content >> 1) & -(uint64_t)(content != 0);
}

KR_INLINE int least_symmetry(const PositionTable *table, const SymmetricKeys *keys) {
    int least = 0;
    uint64_t key = keys->keys[0];
    for (int i = 1; i < table->symmetries; i++) {
        least = keys->keys[i] < key ? i : least;
        key = keys->keys[i] < key ? keys->keys[i] : key;
    }
    return least;
}
