/* Runs a network as a search plays and takes back moves.
 *
 * The first layer is the large one, and a move changes few of its inputs. So each ply notes what
 * changed, and its sums are made from the ply before when they are asked for. There are sums for
 * each side to move, since each has weights of its own. */
#pragma once

#include <stdlib.h>

#include "eval/activations.h"
#include "eval/network/model.h"

typedef struct {
    int count;      /* of terms, or RECOUNT if the sums cannot be had from the ply before */
    unsigned known; /* a bit for each side whose sums are made */
    Term terms[MAX_TERMS];
} LayerUpdate;

typedef struct {
    const NetworkModel *network;
    Floats *sums; /* [ply][side to move][vector] */
    LayerUpdate updates[KR_MAX_PLY + 1];
} NetworkAccumulator;

static inline bool network_accumulator_init(NetworkAccumulator *accumulator,
                                            const NetworkModel *network) {
    accumulator->network = network;
    size_t vectors = (KR_MAX_PLY + 1) * 2 * (size_t)network->vectors[0];
    return (accumulator->sums = aligned_alloc(64, vectors * sizeof(Floats)));
}

static inline void network_accumulator_destroy(NetworkAccumulator *accumulator) {
    free(accumulator->sums);
}

KR_INLINE int16_t stone_row(int cell, int content) { return (int16_t)(2 * cell + content); }
KR_INLINE int first_feature_row(const NetworkModel *network) {
    return 1 + 2 * network->spec.cell_count;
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

KR_NOINLINE void add_sparse_rows(Floats *to, const Floats *from, const Floats *rows, int vectors,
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

KR_INLINE Floats *sums_at(const NetworkAccumulator *accumulator, int ply, int mover) {
    return accumulator->sums + (2 * ply + mover) * accumulator->network->vectors[0];
}

/* Makes a ply's sums from all of its inputs. */
KR_INLINE void refresh_first_layer(NetworkAccumulator *accumulator, int ply, int mover,
                                   const Term *inputs, int count) {
    const Floats *rows = accumulator->network->layers[mover][0];
    add_sparse_rows(sums_at(accumulator, ply, mover), rows, rows, accumulator->network->vectors[0],
                    inputs, count);
    accumulator->updates[ply].known |= 1u << mover;
}

/* Makes a ply's sums from an earlier ply's, if that can be done. */
KR_INLINE bool update_first_layer(NetworkAccumulator *accumulator, int ply, int mover) {
    int from = ply;
    for (; !(accumulator->updates[from].known >> mover & 1); from--)
        if (accumulator->updates[from].count == RECOUNT) return false;
    for (; from < ply; from++) {
        LayerUpdate *update = &accumulator->updates[from + 1];
        add_sparse_rows(sums_at(accumulator, from + 1, mover), sums_at(accumulator, from, mover),
                        accumulator->network->layers[mover][0], accumulator->network->vectors[0],
                        update->terms, update->count);
        update->known |= 1u << mover;
    }
    return true;
}

/* As add_block, for a layer whose every input counts. `rows` begins with the bias. */
KR_INLINE void dense_block(Floats *to, const Floats *rows, int stride, const float *inputs,
                           int count, int block) {
    Floats sums[8];
    for (int i = 0; i < block; i++) sums[i] = rows[i];
    for (int input = 0; input < count; input++) {
        rows += stride;
        for (int i = 0; i < block; i++) sums[i] += inputs[input] * rows[i];
    }
    for (int i = 0; i < block; i++) to[i] = sums[i];
}

KR_INLINE void sum_dense_rows(Floats *to, const Floats *rows, int vectors, const float *inputs,
                              int count) {
    int i = 0;
    for (; i + 8 <= vectors; i += 8) dense_block(to + i, rows + i, vectors, inputs, count, 8);
    for (; i + 4 <= vectors; i += 4) dense_block(to + i, rows + i, vectors, inputs, count, 4);
    for (; i + 2 <= vectors; i += 2) dense_block(to + i, rows + i, vectors, inputs, count, 2);
    if (i < vectors) dense_block(to + i, rows + i, vectors, inputs, count, 1);
}

/* The activations of the last hidden layer, from a ply whose sums are made. */
static inline void run_hidden_layers(const NetworkAccumulator *accumulator, int ply, int mover,
                                     Floats *hidden) {
    const NetworkModel *network = accumulator->network;
    const kr_network_spec *spec = &network->spec;
    activate(spec->activation, sums_at(accumulator, ply, mover), hidden, network->vectors[0]);
    for (int layer = 1; layer < spec->layer_count - 1; layer++) {
        Floats sums[MAX_VECTORS];
        sum_dense_rows(sums, network->layers[mover][layer], network->vectors[layer],
                       (const float *)hidden, spec->units[layer - 1]);
        activate(spec->activation, sums, hidden, network->vectors[layer]);
    }
}

/* An output's weighted sum, as a score. */
KR_INLINE int32_t output_score(const NetworkModel *network, int mover, const Floats *hidden,
                               int output) {
    int last = network->spec.layer_count - 1, vectors = network->vectors[last - 1];
    const Floats *row = network->layers[mover][last] + output * (1 + vectors);
    Floats products = row[0];
    for (int i = 0; i < vectors; i++) products += row[1 + i] * hidden[i];
    float score = floats_sum(products) * KR_NETWORK_UNIT;
    return score > KR_MAX_SCORE    ? KR_MAX_SCORE
           : score > -KR_MAX_SCORE ? (int32_t)score
                                   : -KR_MAX_SCORE;
}
