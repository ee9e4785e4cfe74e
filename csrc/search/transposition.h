/* The transposition table. It serves one search at a time: entries of earlier generations count as
 * empty, so that a move never depends on which games a worker happened to play before.
 *
 * A search's threads share it without locks, as Hyatt and Mann describe: a slot's key is mixed with
 * its data, so two words that were written by different threads match no position. */
#pragma once

#include <string.h>

#include "base/pages.h"
#include "games/scores.h"

typedef enum { NO_BOUND, UPPER_BOUND, LOWER_BOUND, EXACT = UPPER_BOUND | LOWER_BOUND } Bound;

typedef struct {
    int32_t move; /* the best found, or KR_NO_MOVE; it must be tested for legality before use */
    int32_t score;
    int depth;
    Bound bound; /* NO_BOUND after a miss */
} TtEntry;

/*   header   32 bits  the high half of the key, mixed with the data; its low bits chose the slot
 *            16 bits  the generation
 *             8 bits  the depth
 *             8 bits  the bound
 *   data     32 bits  the move
 *            32 bits  the score, with a win's plies counted from this position, not from the root
 */
typedef struct {
    _Atomic uint64_t header, data;
} TtSlot;

typedef struct {
    TtSlot *slots;
    uint64_t mask;
    uint16_t generation;
} TranspositionTable;

static inline size_t tt_bytes(int bits) { return sizeof(TtSlot) << bits; }

static inline bool tt_init(TranspositionTable *tt, int bits) {
    *tt = (TranspositionTable){.slots = pages_new(tt_bytes(bits)), .mask = (1u << bits) - 1};
    return tt->slots;
}

static inline void tt_destroy(TranspositionTable *tt) {
    pages_free(tt->slots, (tt->mask + 1) * sizeof(TtSlot));
}

static inline void tt_clear(TranspositionTable *tt) {
    if (++tt->generation) return;
    memset(tt->slots, 0, (tt->mask + 1) * sizeof(TtSlot));
    tt->generation = 1;
}

/* The top 48 bits of a header. */
KR_INLINE uint64_t tt_signature(const TranspositionTable *tt, uint64_t key, uint64_t data) {
    return (key ^ data * 0x9e3779b97f4a7c15u) >> 32 << 16 | tt->generation;
}

/* `ply` is the position's distance from the root. */
KR_INLINE TtEntry tt_probe(const TranspositionTable *tt, uint64_t key, int ply) {
    TtSlot *slot = &tt->slots[key & tt->mask];
    uint64_t header = LOAD(slot->header), data = LOAD(slot->data);
    if (header >> 16 != tt_signature(tt, key, data)) return (TtEntry){.move = KR_NO_MOVE};
    return (TtEntry){(int32_t)(data >> 32), bring_win_nearer((int32_t)data, -ply),
                     header >> 8 & 255, header & 255};
}

/* Another position keeps its slot if it was searched two or more plies deeper. */
KR_INLINE void tt_store(TranspositionTable *tt, uint64_t key, int ply, TtEntry entry) {
    ASSERT(within(entry.depth, 0, 255) && entry.bound != NO_BOUND);
    ASSERT(within(entry.score, -KR_WIN, KR_WIN));
    TtSlot *slot = &tt->slots[key & tt->mask];
    uint64_t old = LOAD(slot->header);
    if ((uint16_t)(old >> 16) == tt->generation && (int)(old >> 8 & 255) > entry.depth + 1 &&
        !tt_probe(tt, key, 0).bound)
        return;
    uint64_t data =
        (uint64_t)(uint32_t)entry.move << 32 | (uint32_t)bring_win_nearer(entry.score, ply);
    STORE(slot->header,
          tt_signature(tt, key, data) << 16 | (uint64_t)entry.depth << 8 | entry.bound);
    STORE(slot->data, data);
}

/* Whether an entry makes a search to `depth` in this window needless. */
KR_INLINE bool tt_cuts_off(TtEntry entry, int depth, int32_t alpha, int32_t beta) {
    return entry.depth >= depth && ((entry.bound & LOWER_BOUND && entry.score >= beta) ||
                                    (entry.bound & UPPER_BOUND && entry.score <= alpha));
}
