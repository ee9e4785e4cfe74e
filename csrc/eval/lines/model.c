/* Checks and lays out the weights of a line network. */
#include "eval/lines/model.h"

#include <stdlib.h>
#include <string.h>

static bool is_multiple(int number, int step, int most) {
    return within(number, step, most) && number % step == 0;
}

static bool has_valid_sizes(const kr_line_weights *weights) {
    for (int i = 0; i < KR_LINE_LAYERS && (!i || weights->units[i]); i++)
        if (!is_multiple(weights->units[i], KR_LINE_UNIT_STEP, KR_LINE_MAX_UNITS)) return false;
    return is_multiple(weights->channels, KR_CHANNEL_STEP, KR_MAX_CHANNELS) &&
           within(weights->cell_count, 1, KR_MAX_CELLS) &&
           within(weights->entry_count, 1, UINT16_MAX) && within(weights->row_count, 1, UINT16_MAX);
}

/* No board may take an entry out of the table. */
static bool is_valid(const kr_line_weights *weights) {
    if (!has_valid_sizes(weights)) return false;
    for (int entry = 0; entry < weights->entry_count; entry++)
        if (!within(weights->rows[entry], 0, weights->row_count - 1)) return false;
    int line_count = 4 * weights->cell_count;
    int64_t highest[4 * KR_MAX_CELLS];
    for (int line = 0; line < line_count; line++)
        if ((highest[line] = weights->starts[line]) < 0) return false;
    for (int i = 0; i < weights->cell_count * KR_LINE_TOUCHES; i++) {
        int line = weights->touches[2 * i], gain = weights->touches[2 * i + 1];
        int cell = i / KR_LINE_TOUCHES, place = i % KR_LINE_TOUCHES;
        if (!within(line, 0, line_count - 1) || gain < 0 || (place < 4 && line != 4 * cell + place))
            return false;
        highest[line] += 2 * (int64_t)gain;
    }
    for (int line = 0; line < line_count; line++)
        if (highest[line] >= weights->entry_count) return false;
    return true;
}

static void lay_out_cell(LineModel *lines, const kr_line_weights *weights, int cell) {
    const int32_t *touches = weights->touches + 2 * KR_LINE_TOUCHES * cell;
    CellUpdate *update = &lines->updates[cell];
    for (int d = 0; d < 4; d++) {
        lines->starts[cell] |= (Entries)weights->starts[4 * cell + d] << 16 * d;
        update->own_gains |= (Entries)touches[2 * d + 1] << 16 * d;
    }
    for (int i = 4; i < KR_LINE_TOUCHES && touches[2 * i + 1]; i++)
        update->neighbours[update->count++] =
            (Neighbour){(uint16_t)(touches[2 * i] / 4), (uint16_t)touches[2 * i + 1],
                        (uint8_t)(touches[2 * i] % 4 * 16)};
    Shorts sum[MAX_BLOCKS * BLOCK_VECTORS];
    count_cell(lines, lines->starts[cell], sum, lines->empty_totals, lines->blocks * BLOCK_VECTORS);
}

static void free_model(kr_model *model) { free(model); }

int kr_lines_new(const kr_line_weights *weights, kr_model **out) {
    if (!is_valid(weights)) return KR_BAD_ARGUMENT;
    size_t both = 2 * (size_t)weights->channels, hidden = 0, inputs = both;
    int depth = 0;
    for (; depth < KR_LINE_LAYERS && weights->units[depth];
         inputs = (size_t)weights->units[depth++])
        hidden += (1 + inputs) * (size_t)weights->units[depth];
    size_t table_bytes = (size_t)weights->row_count * both * sizeof(int16_t);
    LineModel *lines =
        aligned_alloc(64, sizeof *lines + table_bytes + 2 * (hidden + inputs) * sizeof(float));
    if (!lines) return KR_NO_MEMORY;
    memset(lines, 0, sizeof *lines);
    lines->base = (kr_model){"lines", free_model, .policy = LOGITS, .policy_unit = LOGIT_UNIT};
    lines->cell_count = weights->cell_count;
    lines->blocks = weights->channels / KR_CHANNEL_STEP;
    for (int i = 0; i < depth; i++) lines->units[i] = weights->units[i];
    for (int i = 0; i < weights->entry_count; i++) lines->rows[i] = (uint16_t)weights->rows[i];
    memcpy(lines->table, weights->table, table_bytes);
    for (int cell = 0; cell < weights->cell_count; cell++) lay_out_cell(lines, weights, cell);
    for (size_t mover = 0; mover < 2; mover++) {
        const float *given = weights->layers + mover * (hidden + 1 + inputs);
        float *layers = (float *)((char *)lines->table + table_bytes) + mover * (hidden + inputs);
        memcpy(lines->policy[mover], weights->policy + mover * both, both * sizeof(int16_t));
        memcpy(layers, given, hidden * sizeof(float));
        memcpy(layers + hidden, given + hidden + 1, inputs * sizeof(float));
        lines->output_bias[mover] = given[hidden];
        lines->layers[mover] = layers;
    }
    *out = &lines->base;
    return KR_OK;
}
