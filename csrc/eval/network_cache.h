/* Runs a network as a search plays and takes back moves.
 *
 * The first layer is the large one, and a move changes few of its inputs. So each ply notes what
 * changed, and its sums are made from the ply before when they are asked for. There are sums for
 * each side to move, since each has weights of its own. */
#pragma once

#include <stdlib.h>

#include "base/family.h"
#include "eval/network.h"

typedef struct {
    int count;      /* of terms, or RECOUNT if the sums cannot be had from the ply before */
    unsigned known; /* a bit for each side whose sums are made */
    Term terms[MAX_TERMS];
} NetworkStep;

typedef struct {
    const kr_network *network;
    Floats *sums; /* [ply][side to move][vector] */
    NetworkStep steps[KR_MAX_PLY + 1];
} NetworkCache;

static inline bool network_init(NetworkCache *cache, const kr_network *network) {
    cache->network = network;
    size_t vectors = (KR_MAX_PLY + 1) * 2 * (size_t)network->vectors[0];
    return (cache->sums = aligned_alloc(64, vectors * sizeof(Floats)));
}

static inline void network_destroy(NetworkCache *cache) { free(cache->sums); }

KR_INLINE int16_t stone_row(int cell, int content) { return (int16_t)(2 * cell + content); }
KR_INLINE int first_feature_row(const kr_network *network) {
    return 1 + 2 * network->form.cell_count;
}

/* A constant `block` keeps the running sums in registers. */
KR_INLINE void add_block(Floats *to, const Floats *from, const Floats *rows, int stride,
                         const Term *terms, int count, int block) {
    Floats sums[8];
    for (int i = 0; i < block; i++) sums[i] = from[i];
    for (int term = 0; term < count; term++) {
        const Floats *row = rows + terms[term].number * stride;
        float amount = terms[term].amount;
        for (int i = 0; i < block; i++) sums[i] += amount * row[i];
    }
    for (int i = 0; i < block; i++) to[i] = sums[i];
}

KR_NOINLINE void add_rows(Floats *to, const Floats *from, const Floats *rows, int vectors,
                          const Term *terms, int count) {
    int i = 0;
    for (; i + 8 <= vectors; i += 8)
        add_block(to + i, from + i, rows + i, vectors, terms, count, 8);
    for (; i + 4 <= vectors; i += 4)
        add_block(to + i, from + i, rows + i, vectors, terms, count, 4);
    for (; i + 2 <= vectors; i += 2)
        add_block(to + i, from + i, rows + i, vectors, terms, count, 2);
    if (i < vectors) add_block(to + i, from + i, rows + i, vectors, terms, count, 1);
}

KR_INLINE Floats *sums_at(const NetworkCache *cache, int ply, int mover) {
    return cache->sums + (2 * ply + mover) * cache->network->vectors[0];
}

/* Makes a ply's sums from all of its inputs. */
KR_INLINE void network_recount(NetworkCache *cache, int ply, int mover, const Term *inputs,
                               int count) {
    const Floats *rows = cache->network->layers[mover][0];
    add_rows(sums_at(cache, ply, mover), rows, rows, cache->network->vectors[0], inputs, count);
    cache->steps[ply].known |= 1u << mover;
}

/* Makes a ply's sums from an earlier ply's, if that can be done. */
KR_INLINE bool network_catch_up(NetworkCache *cache, int ply, int mover) {
    int from = ply;
    for (; !(cache->steps[from].known >> mover & 1); from--)
        if (cache->steps[from].count == RECOUNT) return false;
    for (; from < ply; from++) {
        NetworkStep *step = &cache->steps[from + 1];
        add_rows(sums_at(cache, from + 1, mover), sums_at(cache, from, mover),
                 cache->network->layers[mover][0], cache->network->vectors[0], step->terms,
                 step->count);
        step->known |= 1u << mover;
    }
    return true;
}

/* The activations of the last hidden layer, from a ply whose sums are made. */
static inline void network_forward(const NetworkCache *cache, int ply, int mover, Floats *hidden) {
    const kr_network *network = cache->network;
    const kr_network_form *form = &network->form;
    activate(form->activation, sums_at(cache, ply, mover), hidden, network->vectors[0]);
    for (int layer = 1; layer < form->layer_count - 1; layer++) {
        const Floats *rows = network->layers[mover][layer];
        int vectors = network->vectors[layer];
        Floats sums[MAX_VECTORS];
        for (int i = 0; i < vectors; i++) sums[i] = rows[i];
        for (int input = 0; input < form->units[layer - 1]; input++) {
            float amount = hidden[input / 8][input % 8];
            rows += vectors;
            for (int i = 0; i < vectors; i++) sums[i] += amount * rows[i];
        }
        activate(form->activation, sums, hidden, vectors);
    }
}

/* An output's weighted sum, as a score. */
KR_INLINE int32_t network_score(const kr_network *network, int mover, const Floats *hidden,
                                int output) {
    int last = network->form.layer_count - 1, vectors = network->vectors[last - 1];
    const Floats *row = network->layers[mover][last] + output * (1 + vectors);
    Floats products = row[0];
    for (int i = 0; i < vectors; i++) products += row[1 + i] * hidden[i];
    float score = floats_sum(products) * KR_NETWORK_UNIT;
    return score > KR_MAX_SCORE    ? KR_MAX_SCORE
           : score > -KR_MAX_SCORE ? (int32_t)score
                                   : -KR_MAX_SCORE;
}
