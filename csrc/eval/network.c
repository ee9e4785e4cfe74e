/* Builds the read-only half of a network. */
#include "eval/network.h"

#include <stdlib.h>
#include <string.h>

/* The bias counts as one. */
static size_t inputs_of(const kr_network_form *form, int layer) {
    return 1 +
           (size_t)(layer ? form->units[layer - 1] : 2 * form->cell_count + form->feature_count);
}

static bool is_sound(const kr_network_form *form, int64_t weight_count) {
    if (!within(form->cell_count, 1, KR_MAX_CELLS) || !within(form->feature_count, 0, 30000) ||
        !within(form->layer_count, 2, KR_MAX_LAYERS) ||
        !within(form->activation, KR_SIGMOID, KR_LEAKY) ||
        !within(form->output_activation, KR_SIGMOID, KR_ARCTAN))
        return false;
    for (int layer = 0; layer < form->layer_count; layer++) {
        if (!within(form->units[layer], 1, KR_MAX_UNITS)) return false;
        weight_count -= 2 * (int64_t)inputs_of(form, layer) * form->units[layer];
    }
    return weight_count == 0;
}

static size_t vectors_of(const kr_network *network, int layer) {
    const kr_network_form *form = &network->form;
    if (layer < form->layer_count - 1)
        return inputs_of(form, layer) * (size_t)network->vectors[layer];
    return (size_t)form->units[layer] * (1 + (size_t)network->vectors[layer - 1]);
}

static void copy_layer(const kr_network *network, int layer, const float *weights, Floats *to) {
    size_t inputs = inputs_of(&network->form, layer), units = (size_t)network->form.units[layer];
    if (layer < network->form.layer_count - 1) {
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

int kr_network_new(const kr_network_form *form, const float *weights, int64_t weight_count,
                   kr_network **out) {
    if (!is_sound(form, weight_count)) return KR_BAD_ARGUMENT;
    kr_network *network = malloc(sizeof *network);
    if (!network) return KR_NO_MEMORY;
    network->form = *form;
    size_t total = 0;
    for (int layer = 0; layer < form->layer_count; layer++) {
        network->vectors[layer] = (form->units[layer] + 7) / 8;
        total += 2 * vectors_of(network, layer);
    }
    Floats *next = network->memory = aligned_alloc(64, total * sizeof(Floats));
    if (!next) {
        free(network);
        return KR_NO_MEMORY;
    }
    memset(next, 0, total * sizeof(Floats));
    for (int mover = 0; mover < 2; mover++)
        for (int layer = 0; layer < form->layer_count; layer++) {
            copy_layer(network, layer, weights, network->layers[mover][layer] = next);
            weights += inputs_of(form, layer) * (size_t)form->units[layer];
            next += vectors_of(network, layer);
        }
    *out = network;
    return KR_OK;
}

void kr_network_free(kr_network *network) {
    free(network->memory);
    free(network);
}
