/* A hash table from positions to a weight for each move. */
#pragma once

#include "eval/model.h"
#include "eval/table/interface.h"

enum { MAX_SYMMETRIES = 8, MAX_TABLE_CELLS = 64 };

/* A slot holds its key plus 1, or 0 if it is vacant, and then a weight for each move. The entries
 * lie in the order of their hashes, each at or after its home slot (Amble and Knuth's ordered
 * hashing). So a probe for a missing key is short, and the table grows in place, within addresses
 * that are reserved for `max_entries`. */
typedef struct {
    kr_model base;
    const kr_game *game;
    int symmetries, moves;
    size_t stride; /* of an entry, in weights */
    int64_t count, max_entries;
    uint64_t capacity; /* of home slots; a few more follow them */
    int16_t *slots;
    size_t reserved_bytes;
    uint64_t codes[MAX_TABLE_CELLS][MAX_SYMMETRIES];
    uint8_t images[MAX_SYMMETRIES][MAX_TABLE_CELLS];
} TableModel;

/* A position's key under each symmetry. */
typedef struct {
    uint64_t keys[MAX_SYMMETRIES];
} SymmetricKeys;

KR_INLINE void add_to_keys(const TableModel *table, SymmetricKeys *keys, int cell, int content) {
    for (int i = 0; i < table->symmetries; i++)
        keys->keys[i] += table->codes[cell][i] * (uint64_t)content;
}

KR_INLINE int least_symmetry(const TableModel *table, const SymmetricKeys *keys) {
    int least = 0;
    uint64_t key = keys->keys[0];
    for (int i = 1; i < table->symmetries; i++) {
        least = keys->keys[i] < key ? i : least;
        key = keys->keys[i] < key ? keys->keys[i] : key;
    }
    return least;
}
