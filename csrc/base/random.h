/* Seeded randomness: Steele, Lea and Flood's SplitMix64. */
#pragma once

#include "base/api.h"

typedef struct {
    uint64_t state;
} Random;

static inline uint64_t mix64(uint64_t x) {
    x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9u;
    x = (x ^ x >> 27) * 0x94d049bb133111ebu;
    return x ^ x >> 31;
}

static const uint64_t SEED_STEP = 0x9e3779b97f4a7c15u;

static inline uint64_t random_bits(Random *random) { return mix64(random->state += SEED_STEP); }

/* Stream `number` of a seed; streams start far apart. */
static inline Random random_stream(uint64_t seed, uint64_t number) {
    return (Random){mix64(mix64(seed + 1) + number)};
}

/* The bias is under bound / 2^32. */
static inline uint32_t random_below(Random *random, uint32_t bound) {
    return (uint32_t)((random_bits(random) >> 32) * bound >> 32);
}

/* From 0 up to 1. */
static inline double random_uniform(Random *random) {
    return (double)(random_bits(random) >> 11) * 0x1p-53;
}

static inline bool random_chance(Random *random, double probability) {
    return probability > 0 && random_uniform(random) < probability;
}

static inline void shuffle(Random *random, int32_t *items, int count) {
    for (int i = count - 1; i > 0; i--) {
        uint32_t other = random_below(random, (uint32_t)i + 1);
        int32_t item = items[i];
        items[i] = items[other];
        items[other] = item;
    }
}
