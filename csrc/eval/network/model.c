/* Checks and lays out the weights of a network. */
#include "eval/network/model.h"

#include <stdlib.h>
#include <string.h>

/* The bias counts as one. */
static size_t inputs_of(const kr_network_spec *spec, int layer) {
    return 1 +
           (size_t)(layer ? spec->units[layer - 1] : 2 * spec->cell_count + spec->feature_count);
}

static bool is_valid(const kr_network_spec *spec, int64_t weight_count) {
    if (!within(spec->cell_count, 1, KR_MAX_CELLS) || !within(spec->feature_count, 0, 30000) ||
        !within(spec->layer_count, 2, KR_MAX_LAYERS) ||
        !within(spec->activation, KR_SIGMOID, KR_LEAKY) ||
        !within(spec->output_activation, KR_SIGMOID, KR_ARCTAN))
        return false;
    for (int layer = 0; layer < spec->layer_count; layer++) {
        if (!within(spec->units[layer], 1, KR_MAX_UNITS)) return false;
        weight_count -= 2 * (int64_t)inputs_of(spec, layer) * spec->units[layer];
    }
    return weight_count == 0;
}

static size_t vectors_of(const NetworkModel *network, int layer) {
    const kr_network_spec *spec = &network->spec;
    if (layer < spec->layer_count - 1)
        return inputs_of(spec, layer) * (size_t)network->vectors[layer];
    return (size_t)spec->units[layer] * (1 + (size_t)network->vectors[layer - 1]);
}

static void copy_layer(const NetworkModel *network, int layer, const float *weights, Floats *to) {
    size_t inputs = inputs_of(&network->spec, layer), units = (size_t)network->spec.units[layer];
    if (layer < network->spec.layer_count - 1) {
        for (size_t input = 0; input < inputs; input++, to += network->vectors[layer])
            memcpy(to, weights + input * units, units * sizeof *weights);
        return;
    }
    for (size_t unit = 0; unit < units; unit++, to += 1 + network->vectors[layer - 1]) {
        to[0][0] = weights[unit];
        for (size_t i = 0; i + 1 < inputs; i++)
            to[1 + i / 8][i % 8] = weights[(i + 1) * units + unit];
    }
}

static void free_model(kr_model *model) {
    free(((NetworkModel *)model)->memory);
    free(model);
}

int kr_network_new(const kr_network_spec *spec, const float *weights, int64_t weight_count,
                   kr_model **out) {
    if (!is_valid(spec, weight_count)) return KR_BAD_ARGUMENT;
    NetworkModel *network = malloc(sizeof *network);
    if (!network) return KR_NO_MEMORY;
    network->base = (kr_model){"network",
                               free_model,
                               .tracking = spec->feature_count ? TRACK_FEATURES : TRACK_CELLS,
                               .policy = spec->has_action_values ? ACTION_VALUES : NO_POLICY,
                               .has_float_sums = true,
                               .policy_unit = KR_NETWORK_UNIT,
                               .policy_activation = spec->output_activation};
    network->spec = *spec;
    size_t total = 0;
    for (int layer = 0; layer < spec->layer_count; layer++) {
        network->vectors[layer] = (spec->units[layer] + 7) / 8;
        total += 2 * vectors_of(network, layer);
    }
    Floats *next = network->memory = aligned_alloc(64, total * sizeof(Floats));
    if (!next) {
        free(network);
        return KR_NO_MEMORY;
    }
    memset(next, 0, total * sizeof(Floats));
    for (int mover = 0; mover < 2; mover++)
        for (int layer = 0; layer < spec->layer_count; layer++) {
            copy_layer(network, layer, weights, network->layers[mover][layer] = next);
            weights += inputs_of(spec, layer) * (size_t)spec->units[layer];
            next += vectors_of(network, layer);
        }
    *out = &network->base;
    return KR_OK;
}
