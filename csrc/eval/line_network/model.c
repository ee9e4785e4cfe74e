/* Checks and lays out the weights of a line network. */
#include "eval/line_network/model.h"

#include <stdlib.h>
#include <string.h>

/* No board may take an entry out of the table. */
static bool is_valid(const kr_line_weights *weights) {
    if (!within(weights->cell_count, 1, KR_MAX_CELLS) ||
        !within(weights->entry_count, 1, UINT16_MAX))
        return false;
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
        int entry = lines->empty.entries[4 * cell + d] = (uint16_t)weights->starts[4 * cell + d];
        for (int i = 0; i < BOTH_CHANNELS; i++)
            lines->empty.sums[cell].of[i] += lines->table[entry].of[i];
        update->own_gains[d] = (uint16_t)touches[2 * d + 1];
    }
    for (int i = 4; i < KR_LINE_TOUCHES && touches[2 * i + 1]; i++)
        update->neighbours[update->count++] =
            (Neighbour){(uint16_t)touches[2 * i], (uint16_t)touches[2 * i + 1]};
}

static void free_model(kr_model *model) { free(model); }

int kr_lines_new(const kr_line_weights *weights, kr_model **out) {
    if (!is_valid(weights)) return KR_BAD_ARGUMENT;
    size_t table_size = (size_t)weights->entry_count * sizeof(Channels);
    LineModel *lines = aligned_alloc(64, sizeof *lines + table_size);
    if (!lines) return KR_NO_MEMORY;
    memset(lines, 0, sizeof *lines);
    lines->base =
        (kr_model){"line_network", free_model, .policy = LOGITS, .policy_unit = LOGIT_UNIT};
    memcpy(lines->table, weights->table, table_size);
    lines->cell_count = weights->cell_count;
    for (int cell = 0; cell < weights->cell_count; cell++) lay_out_cell(lines, weights, cell);
    for (int mover = 0; mover < 2; mover++)
        for (int i = 0; i < BOTH_CHANNELS; i++) {
            int input = i ^ mover * KR_CHANNELS;
            lines->policy_weights[mover].of[i] = weights->policy[input];
            memcpy(lines->hidden[mover][i], weights->hidden + (1 + input) * KR_LINE_HIDDEN,
                   sizeof lines->bias);
        }
    memcpy(lines->bias, weights->hidden, sizeof lines->bias);
    memcpy(lines->output, weights->output + 1, sizeof lines->output);
    lines->output_bias = weights->output[0];
    *out = &lines->base;
    return KR_OK;
}
