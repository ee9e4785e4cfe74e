/* How the threads of a full search divide the work: Weill's ABDADA.
 *
 * All of them search a node's first move. A thread claims each move while it searches it, and the
 * others defer a claimed move until they have tried the rest. By then the transposition table
 * usually has its score. */
#pragma once

#include "search/alphabeta/search.h"

enum { MIN_SHARED_DEPTH = 5 }; /* a shallower node costs less than its claims would */

typedef struct {
    _Atomic uint32_t *slot;
    uint32_t mark; /* never 0, which is a free slot */
} Claim;

KR_INLINE bool shares_node(const Search *search, int depth) {
    return search->shared && depth >= MIN_SHARED_DEPTH;
}

/* A claim names the position after the move, so that it also holds for other ways to get there. */
KR_INLINE Claim claim_for(Search *search, int32_t move) {
    Node *node = &search->position.node;
    node_play(node, move);
    uint64_t hash = mix64(node_hash(node));
    node_undo(node);
    return (Claim){&search->shared->claims[hash % CLAIMS], (uint32_t)(hash >> 32) | 1};
}

KR_INLINE bool is_claimed(Claim claim) { return LOAD(*claim.slot) == claim.mark; }
KR_INLINE void take_claim(Claim claim) { STORE(*claim.slot, claim.mark); }
KR_INLINE void release_claim(Claim claim) { STORE(*claim.slot, 0); }

/* Whether another thread has finished this null-window node meanwhile. If so, takes its result. */
KR_INLINE bool finished_elsewhere(Search *search, Best *best, int depth) {
    int ply = search->position.ply;
    if (!best->tried || best->beta > best->alpha + 1 || !ply) return false;
    TtEntry entry = tt_probe(&search->tt, node_hash(&search->position.node), ply);
    if (!tt_cuts_off(entry, depth, best->alpha, best->beta)) return false;
    if (entry.score >= best->beta && entry.move == KR_NO_MOVE) return false;
    best->score = entry.score, best->move = entry.move;
    return true;
}
