/* The solver's transposition table. Threads share it without locks: an entry holds its data, and a
 * 64-bit key mixed with that data, so two words from different writes match no position. */
#pragma once

#include <string.h>

#include "base/pages.h"
#include "games/othello/rules.h"

enum { NO_SQUARE = 64, SOLVER_BUCKET = 4, NEAR_EMPTIES = 12, NEAR_BUCKETS = 1 << 14 };

typedef union {
    struct {
        uint32_t generation; /* of the solve that wrote it */
        int8_t lower, upper;
        uint8_t square; /* of a move that gets `lower`, or NO_SQUARE */
        uint8_t empties;
    };
    uint64_t word;
} Bounds;

typedef struct {
    _Atomic uint64_t check, data;
} SolverEntry;

_Static_assert(2 * NEAR_BUCKETS * SOLVER_BUCKET * sizeof(SolverEntry) <= MIN_SOLVER_BYTES,
               "the far positions have room too");

typedef struct {
    SolverEntry *entries;
    int bits; /* of the number of buckets */
    uint32_t generation;
} SolverTable;

static size_t solver_table_bytes(const SolverTable *table) {
    return SOLVER_BUCKET * sizeof(SolverEntry) << table->bits;
}

static bool solver_table_init(SolverTable *table, size_t bytes) {
    *table = (SolverTable){.bits = highest_bit(bytes / (SOLVER_BUCKET * sizeof(SolverEntry))),
                           .generation = 1};
    return (table->entries = pages_new(solver_table_bytes(table)));
}

static void solver_table_clear(SolverTable *table) {
    if (++table->generation) return;
    memset(table->entries, 0, solver_table_bytes(table));
    table->generation = 1;
}

KR_INLINE uint64_t board_key(Board board) {
    uint64_t mixed = board.own * 0x9e3779b97f4a7c15u;
    return mix64((mixed ^ mixed >> 32) + board.other);
}

/* Most probes are of positions that are soon solved and soon forgotten. Those have the table's
 * first megabyte to themselves, where they seldom wait for main memory. */
KR_INLINE SolverEntry *bucket_for(const SolverTable *table, uint64_t key, int empties) {
    size_t bucket = key >> (64 - table->bits);
    if (empties <= NEAR_EMPTIES)
        bucket %= NEAR_BUCKETS;
    else
        bucket += (bucket < NEAR_BUCKETS) * NEAR_BUCKETS;
    return table->entries + SOLVER_BUCKET * bucket;
}

/* The widest bounds, if the position is not there. */
KR_INLINE Bounds probe_bounds(const SolverTable *table, uint64_t key, int empties) {
    SolverEntry *bucket = bucket_for(table, key, empties);
    for (int i = 0; i < SOLVER_BUCKET; i++) {
        Bounds found = {.word = LOAD(bucket[i].data)};
        if ((LOAD(bucket[i].check) ^ found.word) == key && found.generation == table->generation)
            return found;
    }
    return (Bounds){{table->generation, -CELLS, CELLS, NO_SQUARE, 0}};
}

/* It takes the position's own entry, or else the one that was cheapest to find. */
KR_INLINE void store_bounds(SolverTable *table, uint64_t key, Bounds bounds) {
    SolverEntry *bucket = bucket_for(table, key, bounds.empties);
    int cheapest = INT32_MAX;
    for (int i = 0; i < SOLVER_BUCKET; i++) {
        Bounds old = {.word = LOAD(bucket[i].data)};
        int worth = old.generation == table->generation ? old.empties + 1 : 0;
        if (worth && (LOAD(bucket[i].check) ^ old.word) == key) worth = -1;
        cheapest = min_int(cheapest, worth * SOLVER_BUCKET + i);
    }
    SolverEntry *entry = bucket + (cheapest & (SOLVER_BUCKET - 1));
    STORE(entry->check, key ^ bounds.word);
    STORE(entry->data, bounds.word);
}
