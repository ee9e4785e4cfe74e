/* Checks and lays out the weights of a shape network. */
#include "eval/shapenet/model.h"

#include <stdlib.h>
#include <string.h>

#include "base/pages.h"
#include "eval/patterns/model.h"

int shapenet_index_init(PatternIndex *index, const kr_shapenet_layout *layout) {
    int channels = layout->channels;
    if (!within(channels, KR_SHAPENET_MIN_CHANNELS, KR_SHAPENET_MAX_CHANNELS) ||
        channels & (channels - 1) || layout->layout.playable_step ||
        !within(layout->accumulator_count, 1, KR_MAX_CELLS))
        return KR_BAD_ARGUMENT;
    for (int i = 0; i < layout->layout.placement_count; i++)
        if (!within(layout->accumulators[i], i ? layout->accumulators[i - 1] : 0,
                    layout->accumulator_count - 1))
            return KR_BAD_ARGUMENT;
    return index_init(index, &layout->layout, false);
}

static bool is_valid(const kr_shapenet_layout *layout, const kr_shapenet_weights *weights) {
    for (int i = 0; i < KR_SHAPENET_LAYERS && (!i || weights->units[i]); i++)
        if (!within(weights->units[i], 1, KR_SHAPENET_MAX_UNITS) ||
            weights->units[i] % KR_SHAPENET_UNIT_STEP)
            return false;
    for (int64_t i = 0; i < 2 * (int64_t)layout->layout.entry_count; i++)
        if (!within(weights->rows[i], 0, weights->row_count - 1)) return false;
    return within(weights->phase_count, 1, MAX_PHASES) &&
           within(weights->feature_count, 0, INT16_MAX) &&
           (!weights->policy || layout->accumulator_count == layout->layout.cell_count);
}

/* Says whether the cell changes few enough accumulators. */
static bool list_touches(ShapeNet *net, const int32_t *accumulators, int cell) {
    int first = net->index.first_occurrence[cell];
    int count = net->index.first_occurrence[cell + 1] - first, leaders = 0, followers = 0;
    Touch *touches = net->touches + first;
    for (int i = 0; i < count; i++) {
        Occurrence occurrence = net->index.occurrences[first + i];
        int accumulator = accumulators[occurrence.placement];
        bool leads = !leaders || touches[leaders - 1].accumulator != accumulator;
        int place = leads ? leaders++ : count - ++followers;
        touches[place] = (Touch){occurrence.placement, occurrence.power, (uint16_t)accumulator,
                                 (uint16_t)(leaders - 1)};
    }
    net->leader_counts[cell] = (uint8_t)leaders;
    net->most_leaders = max_int(net->most_leaders, leaders);
    return leaders <= KR_SHAPENET_REACH;
}

static void count_empty_board(ShapeNet *net) {
    for (int accumulator = 0; accumulator < net->accumulator_count; accumulator++)
        for (int channel = 0; channel < net->width; channel++) {
            int sum = 0;
            for (int i = net->first_placement[accumulator];
                 i < net->first_placement[accumulator + 1]; i++)
                sum += net->table[(size_t)net->index.offsets[i] * net->width + channel];
            net->empty_totals[channel] += clamp_int((int16_t)sum, 0, KR_SHAPENET_TOP);
        }
}

static size_t table_bytes(const ShapeNet *net) {
    return (size_t)net->index.entry_count * (size_t)net->width * sizeof *net->table;
}

static int lay_out(ShapeNet *net, const kr_shapenet_layout *layout,
                   const kr_shapenet_weights *weights) {
    const PatternIndex *index = &net->index;
    int inputs = net->width;
    for (int i = 0; i < KR_SHAPENET_LAYERS && weights->units[i]; inputs = weights->units[i++]) {
        net->units[i] = weights->units[i];
        net->weight_count += inputs * weights->units[i];
        net->bias_count += weights->units[i];
    }
    net->weight_count += inputs, net->bias_count++;

    size_t sets = 2 * (size_t)net->phase_count, row_bytes = (size_t)net->width * sizeof(int16_t);
    net->touches = malloc((size_t)index->first_occurrence[index->cell_count] * sizeof(Touch));
    net->table = pages_new(table_bytes(net));
    net->features = aligned_copy(weights->features, 2 * (size_t)net->feature_count * row_bytes);
    net->policy = aligned_copy(weights->policy, weights->policy ? 2 * row_bytes : 0);
    net->weights = aligned_copy(weights->weights, sets * net->weight_count * sizeof(int16_t));
    net->biases = aligned_copy(weights->biases, sets * net->bias_count * sizeof(int32_t));
    if (!(net->touches && net->table && net->features && net->policy && net->weights &&
          net->biases))
        return KR_NO_MEMORY;

    size_t channels = (size_t)layout->channels;
    for (size_t i = 0; i < 2 * (size_t)index->entry_count; i++)
        memcpy(net->table + i * channels, weights->table + (size_t)weights->rows[i] * channels,
               channels * sizeof *net->table);
    for (int i = 0; i < index->placement_count; i++)
        net->first_placement[layout->accumulators[i] + 1]++;
    for (int i = 0; i < net->accumulator_count; i++)
        net->first_placement[i + 1] += net->first_placement[i];
    for (int cell = 0; cell < index->cell_count; cell++)
        if (!list_touches(net, layout->accumulators, cell)) return KR_BAD_ARGUMENT;
    count_empty_board(net);
    return KR_OK;
}

static void free_model(kr_model *model) {
    ShapeNet *net = (ShapeNet *)model;
    pages_free(net->table, table_bytes(net));
    index_destroy(&net->index);
    free(net->touches);
    aligned_free(net->features);
    aligned_free(net->policy);
    aligned_free(net->weights);
    aligned_free(net->biases);
    aligned_free(net);
}

int kr_shapenet_new(const kr_shapenet_layout *layout, const kr_shapenet_weights *weights,
                    kr_model **out) {
    if (!is_valid(layout, weights)) return KR_BAD_ARGUMENT;
    ShapeNet *net = aligned_new(sizeof *net);
    if (!net) return KR_NO_MEMORY;
    net->base = (kr_model){
        "shapenet", free_model, .tracking = weights->feature_count ? TRACK_FEATURES : TRACK_CELLS,
        .policy = weights->policy ? LOGITS : NO_POLICY, .policy_unit = SHAPENET_LOGIT_UNIT};
    net->accumulator_count = layout->accumulator_count;
    net->width = 2 * layout->channels;
    net->phase_count = weights->phase_count;
    net->feature_count = weights->feature_count;
    int status = shapenet_index_init(&net->index, layout);
    if (status == KR_OK) status = lay_out(net, layout, weights);
    if (status == KR_OK)
        *out = &net->base;
    else
        free_model(&net->base);
    return status;
}
