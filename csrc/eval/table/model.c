/* A table of positions, with a weight for each move. */
#include "eval/table/lookup.h"

#include <stdlib.h>
#include <string.h>

#include "base/pages.h"

static void free_model(kr_model *model) {
    TableModel *table = (TableModel *)model;
    pages_free(table->slots, table->reserved_bytes);
    free(table);
}

int kr_table_new(const kr_game *game, const kr_keying *keying, int64_t max_entries,
                 kr_model **out) {
    int area = game->info.width * game->info.height, moves = game->info.max_moves;
    if (area > MAX_TABLE_CELLS || game->info.max_plies != area || moves > area ||
        !within(keying->symmetry_count, 1, MAX_SYMMETRIES) ||
        !within(max_entries, 0, INT64_C(1) << 48))
        return KR_BAD_ARGUMENT;
    for (int i = 0; i < keying->symmetry_count * moves; i++)
        if (!within(keying->images[i], 0, moves - 1)) return KR_BAD_ARGUMENT;
    TableModel *table = calloc(1, sizeof *table);
    if (!table) return KR_NO_MEMORY;
    table->base = (kr_model){"table", free_model, .policy = ACTION_VALUES, .policy_unit = 1};
    table->game = game;
    table->symmetries = keying->symmetry_count;
    table->moves = moves;
    table->stride = KEY_WEIGHTS + (size_t)moves;
    table->max_entries = max_entries;
    for (int i = 0; i < table->symmetries; i++) {
        for (int cell = 0; cell < area; cell++)
            table->codes[cell][i] = keying->codes[i * area + cell];
        for (int move = 0; move < moves; move++)
            table->images[i][move] = (uint8_t)keying->images[i * moves + move];
    }
    size_t slots = capacity_for((uint64_t)max_entries, 0) + SPARE_SLOTS;
    table->reserved_bytes = slots * table->stride * sizeof(int16_t);
    if (!(table->slots = pages_reserve(table->reserved_bytes))) return free(table), KR_NO_MEMORY;
    *out = &table->base;
    return KR_OK;
}

int64_t kr_table_count(const kr_model *model) { return ((const TableModel *)model)->count; }

int64_t kr_table_bytes(const kr_model *model) {
    const TableModel *table = (const TableModel *)model;
    return (int64_t)(sizeof *table + table->capacity * table->stride * sizeof(int16_t));
}

int kr_table_insert(kr_model *model, const uint64_t *keys, const int16_t *weights, int64_t count) {
    TableModel *table = (TableModel *)model;
    if (!within(count, 0, table->max_entries - table->count)) return KR_BAD_ARGUMENT;
    /* Keys may come in the order of their slots, which would pile up in a table that is growing. */
    make_room(table, (uint64_t)(table->count + count));
    for (int64_t i = 0; i < count; i++, weights += table->moves) {
        int16_t *entry;
        int status = keys[i] == UINT64_MAX ? KR_BAD_ARGUMENT : table_entry(table, keys[i], &entry);
        if (status != KR_OK) return status;
        memcpy(entry, weights, (size_t)table->moves * sizeof *weights);
    }
    return KR_OK;
}

/* In the order of the hashes, which owes nothing to how the table grew. */
void kr_table_export(const kr_model *model, uint64_t *keys, int16_t *weights) {
    const TableModel *table = (const TableModel *)model;
    const uint64_t *end = keys + table->count;
    for (const int16_t *entry = table->slots; keys < end; entry += table->stride) {
        if (!label_of(entry)) continue;
        *keys++ = label_of(entry) - 1;
        memcpy(weights, entry + KEY_WEIGHTS, (size_t)table->moves * sizeof *weights);
        weights += table->moves;
    }
}
