/* A cache of static evaluations. A selective search meets most positions several times: in each
 * pass, in ProbCut's shallow searches, and when it orders moves by their values. */
#pragma once

#include "base/bits.h"
#include "base/pages.h"
#include "search/transposition.h"

enum { CACHED_BITS = 21, MAX_VALUE_CACHE_BYTES = 2 << 20 };

/* A slot has a key's low bits, above the value. The key's high bits chose it. */
typedef struct {
    uint64_t *slots;
    int bits;      /* of the number of slots */
    uint64_t salt; /* is mixed with every key, so another salt makes the slots count as empty */
} ValueCache;

static inline bool value_cache_init(ValueCache *cache, size_t bytes) {
    *cache = (ValueCache){.bits = highest_bit(bytes / sizeof *cache->slots | 2)};
    return (cache->slots = pages_new(sizeof *cache->slots << cache->bits));
}

static inline void value_cache_destroy(ValueCache *cache) {
    pages_free(cache->slots, sizeof *cache->slots << cache->bits);
}

KR_INLINE void value_cache_clear(ValueCache *cache) { cache->salt += 0x9e3779b97f4a7c15u; }

KR_INLINE uint64_t *value_slot(const ValueCache *cache, uint64_t key) {
    return cache->slots + (key >> (64 - cache->bits));
}

/* Gives NO_VALUE after a miss. */
KR_INLINE int32_t cached_value(const ValueCache *cache, uint64_t key) {
    uint64_t slot = *value_slot(cache, key);
    bool holds = !((slot ^ (key ^ cache->salt) << CACHED_BITS) >> CACHED_BITS);
    return holds ? signed_field(slot, 0, CACHED_BITS) : NO_VALUE;
}

KR_INLINE void cache_value(ValueCache *cache, uint64_t key, int32_t value) {
    *value_slot(cache, key) = (key ^ cache->salt) << CACHED_BITS | as_field(value, 0, CACHED_BITS);
}
