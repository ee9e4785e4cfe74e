/* Checks and copies the weights of a residual network. */
#include "eval/resnet/model.h"

#include <string.h>

#include "base/pages.h"

static bool fills_lanes(int32_t count) {
    return within(count, 1, 2 * KR_MAX_ACTIONS) && count % KR_RESNET_LANES == 0;
}

static int64_t weight_count(const kr_resnet *spec) {
    int64_t channels = spec->channels, matrices = filter_matrices(spec);
    int64_t block = (channels + 2 * (matrices * channels + 1)) * channels;
    return (matrices * spec->inputs + 1) * channels + spec->blocks * block +
           (channels + 1) * spec->head + (2 * KR_RESNET_POOLED + 1) * KR_RESNET_HIDDEN +
           (KR_RESNET_HIDDEN + 1) * spec->outputs + (flat_inputs(spec) + 1ll) * flat_outputs(spec);
}

static bool is_valid(const kr_resnet *spec) {
    return spec->width > 0 && spec->height > 0 &&
           (int64_t)spec->width * spec->height <= KR_MAX_CELLS && within(spec->inputs, 8, 1024) &&
           fills_lanes(spec->channels) && spec->channels <= KR_RESNET_MAX_CHANNELS &&
           within(spec->blocks, 0, KR_RESNET_MAX_BLOCKS) && fills_lanes(spec->head) &&
           fills_lanes(spec->outputs) && within(spec->actions, 1, KR_MAX_ACTIONS) &&
           within(spec->flat_planes, 0, 64) &&
           within(spec->policy_planes, spec->by_column,
                  spec->head - 1 - spec->flat_planes - KR_RESNET_POOLED) &&
           within((int64_t)spec->actions - cell_actions(spec), 0, spec->outputs - VALUE_OUTPUTS) &&
           spec->margin_weight >= 0 && spec->margin_weight <= 1 &&
           spec->weight_count == weight_count(spec);
}

static void free_model(kr_model *model) { aligned_free(model); }

int kr_resnet_new(const kr_resnet *spec, kr_model **out) {
    if (!is_valid(spec)) return KR_BAD_ARGUMENT;
    size_t bytes = (size_t)spec->weight_count * sizeof(float);
    Resnet *network = aligned_new(sizeof *network + bytes);
    if (!network) return KR_NO_MEMORY;
    network->base =
        (kr_model){"resnet", free_model, .policy = LOGITS, .policy_unit = RESNET_LOGIT_UNIT};
    network->spec = *spec;
    network->spec.weights = memcpy(network->weights, spec->weights, bytes);
    *out = &network->base;
    return KR_OK;
}
