/* The transposition table. Each search is a generation. A table that is kept through a game gives
 * up old entries first. Clearing it makes all earlier generations count as empty, so that a move
 * never depends on which games a worker happened to play before.
 *
 * A search's threads share it without locks, as Hyatt and Mann describe: a slot's key is mixed with
 * its data, so two words that were written by different threads match no position. */
#pragma once

#include <string.h>

#include "base/pages.h"
#include "games/scores.h"

typedef enum { NO_BOUND, UPPER_BOUND, LOWER_BOUND, EXACT = UPPER_BOUND | LOWER_BOUND } Bound;

enum { NO_VALUE = -(1 << 20) }; /* in place of a static evaluation */

typedef struct {
    int32_t move; /* the best found, or KR_NO_MOVE; it must be tested for legality before use */
    int32_t score;
    int32_t value; /* the static evaluation, or NO_VALUE */
    int depth;
    Bound bound; /* NO_BOUND after a miss */
} TtEntry;

static const TtEntry NO_ENTRY = {.move = KR_NO_MOVE, .value = NO_VALUE};

/*   header   35 bits  the low bits of the key, mixed with the data; its high bits chose the bucket
 *            21 bits  the static evaluation
 *             8 bits  the depth
 *   data     24 bits  the move
 *            22 bits  the score, with a win's plies counted from this position, not from the root
 *             2 bits  the bound
 *            16 bits  the generation
 */
typedef struct {
    _Atomic uint64_t header, data;
} TtSlot;

enum { BUCKET_SLOTS = CACHE_LINE / sizeof(TtSlot), CHECK_SHIFT = 29 };

typedef struct {
    TtSlot *slots;
    size_t buckets;
    uint16_t generation, oldest; /* the present one, and the first that counts */
} TranspositionTable;

static inline bool tt_init(TranspositionTable *tt, size_t bytes) {
    size_t buckets = bytes / CACHE_LINE + (bytes < CACHE_LINE);
    *tt = (TranspositionTable){pages_new(buckets * CACHE_LINE), buckets, 0, 1};
    return tt->slots;
}

static inline void tt_destroy(TranspositionTable *tt) {
    pages_free(tt->slots, tt->buckets * CACHE_LINE);
}

static inline void tt_age(TranspositionTable *tt) {
    if (++tt->generation) return;
    memset(tt->slots, 0, tt->buckets * CACHE_LINE);
    tt->generation = tt->oldest = 1;
}

static inline void tt_clear(TranspositionTable *tt) {
    tt_age(tt);
    tt->oldest = tt->generation;
}

KR_INLINE TtSlot *tt_bucket(const TranspositionTable *tt, uint64_t key) {
    __extension__ typedef unsigned __int128 Product;
    return tt->slots + BUCKET_SLOTS * (size_t)((Product)key * tt->buckets >> 64);
}

KR_INLINE void tt_prefetch(const TranspositionTable *tt, uint64_t key) {
    __builtin_prefetch(tt_bucket(tt, key));
}

/* The top bits of a header; the others are 0. */
KR_INLINE uint64_t tt_check(uint64_t key, uint64_t data) {
    return (key ^ data * 0x9e3779b97f4a7c15u >> CHECK_SHIFT) << CHECK_SHIFT;
}

KR_INLINE bool tt_holds(const TranspositionTable *tt, uint64_t header, uint64_t data,
                        uint64_t key) {
    return !((header ^ tt_check(key, data)) >> CHECK_SHIFT) && (uint16_t)data >= tt->oldest;
}

/* The signed number in `width` bits of a word, from bit `low` up. */
KR_INLINE int32_t signed_field(uint64_t word, int low, int width) {
    return (int32_t)((int64_t)(word << (64 - low - width)) >> (64 - width));
}

KR_INLINE uint64_t as_field(int32_t number, int low, int width) {
    return ((uint64_t)number & ((1ull << width) - 1)) << low;
}

/* `ply` is the position's distance from the root. */
KR_INLINE TtEntry tt_probe(const TranspositionTable *tt, uint64_t key, int ply) {
    TtSlot *bucket = tt_bucket(tt, key);
    for (int i = 0; i < BUCKET_SLOTS; i++) {
        uint64_t header = LOAD(bucket[i].header), data = LOAD(bucket[i].data);
        if (tt_holds(tt, header, data, key))
            return (TtEntry){signed_field(data, 40, 24),
                             bring_win_nearer(signed_field(data, 18, 22), -ply),
                             signed_field(header, 8, 21), header & 255, data >> 16 & 3};
    }
    return NO_ENTRY;
}

/* It takes the position's own slot, or else the least valuable: a generation of age counts as much
 * as four plies of depth. */
KR_INLINE void tt_store(TranspositionTable *tt, uint64_t key, int ply, TtEntry entry) {
    ASSERT(within(entry.depth, 0, 255) && entry.bound != NO_BOUND);
    ASSERT(within(entry.score, -KR_WIN, KR_WIN) && within(entry.value, NO_VALUE, KR_MAX_SCORE));
    TtSlot *bucket = tt_bucket(tt, key);
    int least = INT32_MAX; /* a slot's worth, and its place in the low bits */
    for (int i = 0; i < BUCKET_SLOTS; i++) {
        uint64_t header = LOAD(bucket[i].header), data = LOAD(bucket[i].data);
        int worth = (uint16_t)data < tt->oldest ? 0 : (int)(header & 255) + 4 * (uint16_t)data;
        least = min_int(least, (tt_holds(tt, header, data, key) ? -1 : worth) * BUCKET_SLOTS + i);
    }
    TtSlot *slot = bucket + (least & (BUCKET_SLOTS - 1));
    uint64_t data = as_field(entry.move, 40, 24) |
                    as_field(bring_win_nearer(entry.score, ply), 18, 22) |
                    (uint64_t)entry.bound << 16 | tt->generation;
    STORE(slot->header, tt_check(key, data) | as_field(entry.value, 8, 21) | (uint64_t)entry.depth);
    STORE(slot->data, data);
}

/* Whether an entry makes a search to `depth` in this window needless. */
KR_INLINE bool tt_cuts_off(TtEntry entry, int depth, int32_t alpha, int32_t beta) {
    return entry.depth >= depth && ((entry.bound & LOWER_BOUND && entry.score >= beta) ||
                                    (entry.bound & UPPER_BOUND && entry.score <= alpha));
}
