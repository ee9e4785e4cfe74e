/* A line network's value and policy, from its accumulator. */
#pragma once

#include "eval/lines/accumulator.h"

enum { MAX_LOGIT = 1 << 20, STEP_VECTORS = KR_LINE_UNIT_STEP / 8 };

/* A layer's inputs or outputs. */
typedef union {
    float of[KR_LINE_MAX_UNITS];
    Floats vectors[KR_LINE_MAX_UNITS / 8];
} Activations;
_Static_assert(2 * KR_MAX_CHANNELS <= KR_LINE_MAX_UNITS, "the totals are a layer's inputs");

KR_INLINE void run_dense(const Floats *weights, const Activations *inputs, int input_count,
                         Activations *outputs, int units) {
    for (int first = 0; first < units / 8; first += STEP_VECTORS) {
        const Floats *row = weights + first;
        Floats sums[STEP_VECTORS];
        for (int v = 0; v < STEP_VECTORS; v++) sums[v] = row[v];
        for (int i = 0; i < input_count; i++) {
            row += units / 8;
            for (int v = 0; v < STEP_VECTORS; v++) sums[v] += floats_of(inputs->of[i]) * row[v];
        }
        for (int v = 0; v < STEP_VECTORS; v++)
            outputs->vectors[first + v] =
                floats_pick(floats_positive(sums[v]), sums[v], floats_of(0));
    }
}

KR_NOINLINE int32_t line_value_head(const LineModel *lines, LineAccumulator *accumulator,
                                    int mover) {
    line_update(lines, accumulator);
    const FloatBits *totals = (const FloatBits *)accumulator->totals[accumulator->noted];
    const Floats *weights = (const Floats *)lines->layers[mover];
    Activations layers[KR_LINE_LAYERS + 1], *last = layers;
    int count = lines->blocks * BLOCK_CHANNELS;
    for (int v = 0; v < count / 8; v++)
        last->vectors[v] = __builtin_convertvector(totals[v], Floats);
    for (const int *units = lines->units; *units; count = *units++, last++) {
        run_dense(weights, last, count, last + 1, *units);
        weights += (1 + count) * *units / 8;
    }
    Floats products = {0};
    for (int v = 0; v < count / 8; v++) products += last->vectors[v] * weights[v];
    float score = (floats_sum(products) + lines->output_bias[mover]) * KR_LINE_SCALE;
    return (int32_t)floats_clamp(floats_of(score), -KR_MAX_SCORE, KR_MAX_SCORE)[0];
}

KR_INLINE void score_cells(const LineModel *lines, const LineAccumulator *accumulator, int mover,
                           const int32_t *cells, int count, int32_t *logits, int vectors) {
    const uint16_t *map = accumulator->maps[accumulator->noted];
    for (int n = 0; n < count; n++)
        logits[n] = clipped_dot(accumulator->sums + map[cells[n]] * (size_t)vectors,
                                (const Shorts *)lines->policy[mover], vectors);
}

/* `cells` are empty. */
KR_NOINLINE void line_policy_head(const LineModel *lines, LineAccumulator *accumulator, int mover,
                                  const int32_t *cells, int count, int32_t *logits) {
    line_update(lines, accumulator);
    map_summed(lines, accumulator);
    BY_WIDTH(lines, score_cells, accumulator, mover, cells, count, logits);
    for (int n = 0; n < count; n++)
        logits[n] = clamp_int(logits[n] / (KR_CHANNEL_UNIT * KR_CHANNEL_UNIT / LOGIT_UNIT),
                              -MAX_LOGIT, MAX_LOGIT);
}
