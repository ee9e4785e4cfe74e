/* A residual network's forward pass over a batch of positions. */
#pragma once

#include "base/floats.h"
#include "base/pages.h"
#include "base/simd.h"
#include "eval/resnet/layers.h"

_Static_assert(VECTOR_FLOATS <= 8, "the heads have multiples of eight floats");

/* Each array has a row for each position, and all lie in the block that `scratch` begins. */
typedef struct {
    const kr_resnet *spec;
    const Layers *layers;
    int area;
    float *scratch, *inputs, *trunk, *inner, *head, *pooled, *biases, *hidden, *outputs;
    float *flat, *flat_logits;
} Forward;

/* `forward` needs forward_destroy even after a failure. */
static bool forward_init(Forward *forward, const kr_game *game, const kr_resnet *spec, int rows) {
    int area = spec->width * spec->height, channels = spec->channels;
    *forward = (Forward){.spec = spec, .layers = game->layers, .area = area};
    const struct {
        float **array;
        int width;
    } parts[] = {{&forward->trunk, area * channels},
                 {&forward->inner, area * channels},
                 {&forward->head, area * spec->head},
                 {&forward->pooled, max_int(channels, 2 * KR_RESNET_POOLED)},
                 {&forward->biases, channels},
                 {&forward->hidden, KR_RESNET_HIDDEN},
                 {&forward->outputs, spec->outputs},
                 {&forward->flat_logits, flat_outputs(spec)},
                 {&forward->inputs, area * spec->inputs},
                 {&forward->flat, flat_inputs(spec)}};
    size_t used = scratch_floats(max_int(spec->inputs, channels), channels), total = used;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        total += (size_t)rows * parts[i].width;
    if (!(forward->scratch = aligned_new(total * sizeof(float)))) return false;
    for (size_t i = 0; i < sizeof parts / sizeof *parts; used += (size_t)rows * parts[i++].width)
        *parts[i].array = forward->scratch + used;
    return true;
}

static void forward_destroy(Forward *forward) { aligned_free(forward->scratch); }

/* Writes a row's inputs, each cell's at its image; `images` is NULL to leave them in place. */
static void set_inputs(Forward *forward, int row, const int8_t *inputs, const int16_t *images) {
    int width = forward->spec->inputs;
    float *planes = forward->inputs + row * forward->area * width;
    for (int cell = 0; cell < forward->area; cell++, inputs += width) {
        float *restrict to = planes + (images ? images[cell] : cell) * width;
        for (int k = 0; k < width; k += 8)
            for (int i = 0; i < 8; i++) to[k + i] = inputs[k + i];
        to[KR_SIDE_INPUT] = inputs[KR_SIDE_INPUT] * forward->spec->lead;
    }
}

/* out = in x matrix + bias, where rows follow on without gaps. */
static void dense_layer(const Forward *f, const float *in, int rows, int inputs,
                        const float *matrix, const float *bias, int outputs, float *out) {
    f->layers->multiply(
        &(Product){rows, inputs, outputs, in, matrix, bias, out, inputs, 1, outputs, 0, outputs});
}

KR_INLINE const float *take_weights(const float **weights, int count) {
    return (*weights += count) - count;
}

static void channel_means(const float *planes, int count, int area, int channels, float *means) {
    for (int row = 0; row < count; row++, planes += area * channels)
        for (int k = 0; k < channels; k += 2 * VECTOR_FLOATS, means += 2 * VECTOR_FLOATS) {
            Vector low = vector_of(0), high = vector_of(0);
            for (const float *cell = planes + k; cell < planes + area * channels; cell += channels)
                low += vector_load(cell), high += vector_load(cell + VECTOR_FLOATS);
            vector_store(means, low / (float)area);
            vector_store(means + VECTOR_FLOATS, high / (float)area);
        }
}

/* On a board of one cell a convolution is a dense layer, which takes a 25th of the time. */
static void run_convolution(const Forward *f, const Convolution *layer) {
    if (f->area > 1) return f->layers->convolve(layer, f->scratch);
    int outputs = layer->outputs;
    float *sums = f->scratch;
    f->layers->multiply(&(Product){layer->count, layer->inputs, outputs, layer->in, layer->filters,
                                   layer->biases, sums, layer->inputs, 1, outputs, layer->bias_step,
                                   outputs});
    for (int i = 0; i < layer->count * outputs; i += VECTOR_FLOATS) {
        Vector sum = vector_load(sums + i);
        if (layer->residual) sum += vector_load(layer->residual + i);
        vector_store(layer->out + i, vector_max(vector_of(0), sum));
    }
}

/* Gives the weights that follow the trunk's. */
static const float *run_trunk(Forward *f, int count) {
    const kr_resnet *spec = f->spec;
    const float *weights = spec->weights;
    int channels = spec->channels, filter_size = filter_matrices(spec) * channels * channels;
    Convolution layer = {count,    spec->width, spec->height,   spec->inputs,
                         channels, f->inputs,   .out = f->trunk};
    layer.filters = take_weights(&weights, filter_matrices(spec) * spec->inputs * channels);
    layer.biases = take_weights(&weights, channels);
    run_convolution(f, &layer);

    layer.inputs = channels;
    Convolution first = layer, second = layer;
    first.in = f->trunk, first.biases = f->biases, first.bias_step = channels, first.out = f->inner;
    second.in = f->inner, second.residual = f->trunk;
    for (int block = 0; block < spec->blocks; block++) {
        const float *pooling = take_weights(&weights, channels * channels);
        first.filters = take_weights(&weights, filter_size);
        channel_means(f->trunk, count, f->area, channels, f->pooled);
        dense_layer(f, f->pooled, count, channels, pooling, take_weights(&weights, channels),
                    channels, f->biases);
        run_convolution(f, &first);
        second.filters = take_weights(&weights, filter_size);
        second.biases = take_weights(&weights, channels);
        run_convolution(f, &second);
    }
    return weights;
}

static void pool_head(Forward *f, int row) {
    int width = f->spec->head;
    const float *cells = f->head + (row * f->area + 1) * width - KR_RESNET_POOLED;
    float *pooled = f->pooled + row * 2 * KR_RESNET_POOLED;
    for (int k = 0; k < KR_RESNET_POOLED; k += VECTOR_FLOATS) {
        Vector total = vector_of(0), most = vector_of(0);
        for (int cell = 0; cell < f->area; cell++) {
            Vector active = vector_max(vector_of(0), vector_load(cells + cell * width + k));
            total += active, most = vector_max(most, active);
        }
        vector_store(pooled + k, total / (float)f->area);
        vector_store(pooled + KR_RESNET_POOLED + k, most);
    }
}

/* A matrix and its bias, which are the next weights. */
static void next_layer(const Forward *f, const float **weights, const float *in, int rows,
                       int inputs, int outputs, float *out) {
    const float *matrix = take_weights(weights, inputs * outputs);
    dense_layer(f, in, rows, inputs, matrix, take_weights(weights, outputs), outputs, out);
}

KR_NOINLINE void run_forward(Forward *f, int count) {
    const kr_resnet *spec = f->spec;
    const float *weights = run_trunk(f, count);
    next_layer(f, &weights, f->trunk, count * f->area, spec->channels, spec->head, f->head);
    for (int row = 0; row < count; row++) pool_head(f, row);
    next_layer(f, &weights, f->pooled, count, 2 * KR_RESNET_POOLED, KR_RESNET_HIDDEN, f->hidden);
    for (float *x = f->hidden; x < f->hidden + count * KR_RESNET_HIDDEN; x += VECTOR_FLOATS)
        vector_store(x, vector_max(vector_of(0), vector_load(x)));
    next_layer(f, &weights, f->hidden, count, KR_RESNET_HIDDEN, spec->outputs, f->outputs);
    if (!spec->flat_planes) return;
    for (int cell = 0; cell < count * f->area; cell++)
        for (int plane = 0; plane < spec->flat_planes; plane++)
            f->flat[cell * spec->flat_planes + plane] =
                f->head[cell * spec->head + 1 + spec->policy_planes + plane];
    next_layer(f, &weights, f->flat, count, flat_inputs(spec), flat_outputs(spec), f->flat_logits);
}

/* From -1 to 1, for the side to move: the result's, the margin's, and lanes of no meaning. */
KR_INLINE Floats values_of(const Forward *f, int row) {
    return floats_tanh(*(const LooseFloats *)(f->outputs + row * f->spec->outputs));
}

static void write_logits(const Forward *f, int row, float *logits) {
    const kr_resnet *spec = f->spec;
    const float *cell = f->head + row * f->area * spec->head + 1;
    int from_cells = cell_actions(spec);
    for (int action = 0; spec->by_column && action < from_cells; action++) logits[action] = 0;
    for (int i = 0; i < f->area; i++, cell += spec->head)
        if (spec->by_column)
            logits[i % spec->width] += *cell;
        else
            for (int plane = 0; plane < spec->policy_planes; plane++)
                logits[i * spec->policy_planes + plane] = cell[plane];
    for (int action = from_cells; action < spec->actions; action++)
        logits[action] = f->outputs[row * spec->outputs + VALUE_OUTPUTS + action - from_cells];
    for (int action = 0; spec->flat_planes && action < spec->actions; action++)
        logits[action] += f->flat_logits[row * flat_outputs(spec) + action];
}
