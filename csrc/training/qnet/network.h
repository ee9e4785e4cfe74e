/* A Q-network that takes a step of gradient descent with momentum for one output at a time.
 *
 * Momentum moves every weight at every step, but a gradient touches few. So a weight is held as
 *
 *     weight = settled - decay * lag
 *
 * where `settled` is where it would come to rest with no more gradients. A step adds
 * rate * gradient to `settled` and rate * gradient / decay to `lag`, and multiplies the one number
 * `decay` by the momentum. That equals v = momentum * v + (1 - momentum) * gradient, followed by
 * weight += rate * v. */
#pragma once

#include <math.h>
#include <string.h>

#include "eval/network/accumulator.h"
#include "training/qnet/interface.h"

enum { MAX_QNET_INPUTS = KR_MAX_INPUT_PLANES * KR_MAX_CELLS + 2 };
#define MIN_DECAY 1e-12f

typedef struct {
    Floats *input_rows, *output_rows;
    float decay;
} WeightSet;

typedef struct {
    kr_qnet_spec spec;
    int area, input_count, output_count;
    int vectors;      /* of hidden units */
    size_t set_size;  /* in vectors */
    Floats last_mask; /* 1 in the lanes of the last vector that are hidden units */
    WeightSet sets[2];
} QNetwork;

/* A position in which the network moves. */
typedef struct {
    WeightSet *set;
    int output; /* of the move made */
    int term_count;
    Term terms[MAX_QNET_INPUTS + 1];
    int16_t inputs[MAX_QNET_INPUTS]; /* doubled, here and in the terms */
    Floats sums[2 * MAX_VECTORS];    /* of the input rows, lags included */
} QDecision;

typedef struct {
    Floats sums[MAX_VECTORS];
    Floats units[MAX_VECTORS + 1]; /* the last vector holds a 1 for the bias */
} HiddenLayer;

/* Leaves the sets without memory. */
static bool qnet_init(QNetwork *network, const kr_qnet_spec *spec, int area, int output_count) {
    if (!within(spec->plane_count, 1, KR_MAX_INPUT_PLANES) || !within(spec->has_side_input, 0, 1) ||
        !within(spec->hidden_units, 1, KR_MAX_UNITS) || !within(spec->set_count, 1, 2) ||
        !within(spec->activation, KR_SIGMOID, KR_LEAKY) ||
        !within(spec->output_activation, KR_SIGMOID, KR_ARCTAN))
        return false;
    int inputs = 1 + spec->plane_count * area + spec->has_side_input;
    int vectors = (spec->hidden_units + 7) / 8;
    *network = (QNetwork){
        *spec,   area,
        inputs,  output_count,
        vectors, .set_size = 2 * (size_t)(inputs * vectors + output_count * (vectors + 1))};
    for (int lane = 0; lane < 8; lane++)
        network->last_mask[lane] = 8 * (vectors - 1) + lane < spec->hidden_units;
    return true;
}

static void qnet_use_memory(QNetwork *network, Floats *weights) {
    for (int i = 0; i < network->spec.set_count; i++, weights += network->set_size)
        network->sets[i] =
            (WeightSet){weights, weights + 2 * network->input_count * network->vectors, 1};
}

/* Lags that have died away become 0, and not slow subnormal numbers. */
static void scale_lags(Floats *rows, int row_count, int vectors, float decay) {
    for (int row = 0; row < row_count; row++)
        for (int i = 0; i < vectors; i++) {
            Floats *lag = &rows[(2 * row + 1) * vectors + i], scaled = *lag * decay;
            *lag = floats_pick(floats_above(scaled, floats_of(1e-20f)) |
                                   floats_above(floats_of(-1e-20f), scaled),
                               scaled, floats_of(0));
        }
}

/* Moves the decay into the lags. */
static void reset_decay(const QNetwork *network, WeightSet *set) {
    scale_lags(set->input_rows, network->input_count, network->vectors, set->decay);
    scale_lags(set->output_rows, network->output_count, network->vectors + 1, set->decay);
    set->decay = 1;
}

static void sum_inputs(const QNetwork *network, QDecision *decision) {
    static const Floats ZEROS[2 * MAX_VECTORS];
    add_sparse_rows(decision->sums, ZEROS, decision->set->input_rows, 2 * network->vectors,
                    decision->terms, decision->term_count);
}

KR_INLINE void encode_plane(int16_t *restrict inputs, const int8_t *restrict cells, int area,
                            const int8_t values[3]) {
    int16_t empty = values[0], first = values[1] - empty, second = values[2] - empty;
    for (int cell = 0; cell < area; cell++)
        inputs[cell] = (int16_t)(empty + (cells[cell] == 1) * first + (cells[cell] == 2) * second);
}

static void qnet_observe(QNetwork *network, const int8_t *cells, int mover, QDecision *decision) {
    int16_t *inputs = decision->inputs;
    *inputs++ = 2;
    for (int plane = 0; plane < network->spec.plane_count; plane++, inputs += network->area)
        encode_plane(inputs, cells, network->area, network->spec.planes[mover][plane]);
    if (network->spec.has_side_input) *inputs = mover ? -2 : 2;
    int count = 0;
    for (int i = 0, end = network->input_count; i < end; i++) {
        decision->terms[count] = (Term){(int16_t)i, decision->inputs[i]};
        count += decision->inputs[i] != 0;
    }
    decision->term_count = count;
    decision->set = &network->sets[mover % network->spec.set_count];
    sum_inputs(network, decision);
}

static void run_hidden_layer(const QNetwork *network, const QDecision *decision,
                             HiddenLayer *hidden) {
    int vectors = network->vectors;
    if (vectors < 1) __builtin_unreachable(); /* or the compiler warns that no unit is set */
    float decay = decision->set->decay;
    for (int i = 0; i < vectors; i++)
        hidden->sums[i] = 0.5f * (decision->sums[i] - decay * decision->sums[vectors + i]);
    activate(network->spec.activation, hidden->sums, hidden->units, vectors);
    hidden->units[vectors - 1] *= network->last_mask;
    hidden->units[vectors] = (Floats){1};
}

KR_INLINE Floats *output_row(const QNetwork *network, const WeightSet *set, int output) {
    return set->output_rows + 2 * output * (network->vectors + 1);
}

KR_INLINE float output_sum(const QNetwork *network, const WeightSet *set, const HiddenLayer *hidden,
                           int output) {
    int vectors = network->vectors;
    const Floats *row = output_row(network, set, output), *lags = row + vectors + 1;
    Floats settled = row[vectors], lag = lags[vectors];
#pragma GCC unroll 8
    for (int i = 0; i < vectors; i++) {
        settled += row[i] * hidden->units[i];
        lag += lags[i] * hidden->units[i];
    }
    return floats_sum(settled - set->decay * lag);
}

static float q_value(const QNetwork *network, float sum) {
    Floats value = floats_of(sum);
    activate(network->spec.output_activation, &value, &value, 1);
    return value[0];
}

KR_INLINE Floats activation_derivative(int activation, Floats sums, Floats values) {
    switch (activation) {
    case KR_SIGMOID:
        return values * (1 - values);
    case KR_BIPOLAR:
        return 0.5f * (1 - values * values);
    case KR_ARCTAN:
        return 1 / (1 + sums * sums);
    default:
        return floats_pick(floats_positive(sums), floats_of(1),
                           floats_of(activation == KR_LEAKY ? 0.01f : 0));
    }
}

KR_INLINE void add_scaled_floats(Floats *restrict to, const Floats *restrict from, float amount,
                                 int count) {
    for (int i = 0; i < count; i++) to[i] += amount * from[i];
}

/* A constant `block` keeps the change in registers. */
KR_INLINE void add_to_block(Floats *restrict rows, const Floats *restrict change, int stride,
                            const Term *terms, int count, int block) {
    for (int term = 0; term < count; term++)
        add_scaled_floats(rows + terms[term].number * stride, change, terms[term].amount, block);
}

/* Adds the change to each term's row, times its amount. `vectors` is even. */
KR_NOINLINE void add_to_rows(Floats *restrict rows, const Floats *restrict change, int vectors,
                             const Term *terms, int count) {
    int i = 0;
    for (; i + 8 <= vectors; i += 8) add_to_block(rows + i, change + i, vectors, terms, count, 8);
    for (; i < vectors; i += 2) add_to_block(rows + i, change + i, vectors, terms, count, 2);
}

/* Backpropagation from the output of the move made. `step` is the rate times the error of that
 * output's sum. The sums of the `others` are kept right, which costs far less than making them
 * again. */
static void qnet_descend(const QNetwork *network, const QDecision *decision,
                         const HiddenLayer *hidden, float step, float momentum,
                         QDecision *const *others, int other_count) {
    WeightSet *set = decision->set;
    int vectors = network->vectors;
    float to_lag = momentum > 0 ? 1 / set->decay : 0;
    Floats *row = output_row(network, set, decision->output), *lags = row + vectors + 1;
    Floats change[2 * MAX_VECTORS]; /* of an input's row, for a doubled input of 1 */
    for (int i = 0; i < vectors; i++) {
        Floats slope =
            activation_derivative(network->spec.activation, hidden->sums[i], hidden->units[i]);
        change[i] = 0.5f * step * (row[i] - set->decay * lags[i]) * slope;
        change[vectors + i] = to_lag * change[i];
    }
    add_scaled_floats(row, hidden->units, step, vectors + 1);
    add_scaled_floats(lags, hidden->units, step * to_lag, vectors + 1);
    add_to_rows(set->input_rows, change, 2 * vectors, decision->terms, decision->term_count);

    if (momentum > 0) set->decay *= momentum;
    bool resets = set->decay < MIN_DECAY;
    if (resets) reset_decay(network, set);
    for (int i = 0; i < other_count; i++) {
        QDecision *other = others[i];
        if (!other || other->set != set) continue;
        int overlap = 0;
        for (int j = 0; j < network->input_count; j++)
            overlap += decision->inputs[j] * other->inputs[j];
        if (resets)
            sum_inputs(network, other);
        else
            add_scaled_floats(other->sums, change, (float)overlap, 2 * vectors);
    }
}
