/* A table of positions, with a weight for each move. */
#include "eval/position_table/lookup.h"

#include <stdlib.h>
#include <string.h>

static void free_model(kr_model *model) {
    PositionTable *table = (PositionTable *)model;
    for (int i = 0; i < SHARDS; i++) free(table->shards[i].entries);
    free(table);
}

int kr_table_new(const kr_game *game, const kr_keying *keying, int64_t max_entries,
                 kr_model **out) {
    int area = game->info.width * game->info.height, moves = game->info.max_moves;
    if (area > MAX_TABLE_CELLS || game->info.max_plies != area || moves > area ||
        !within(keying->symmetry_count, 1, MAX_SYMMETRIES) || max_entries < 0)
        return KR_BAD_ARGUMENT;
    for (int i = 0; i < keying->symmetry_count * moves; i++)
        if (!within(keying->images[i], 0, moves - 1)) return KR_BAD_ARGUMENT;
    PositionTable *table = calloc(1, sizeof *table);
    if (!table) return KR_NO_MEMORY;
    table->base =
        (kr_model){"position_table", free_model, .policy = ACTION_VALUES, .policy_unit = 1};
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
    *out = &table->base;
    return KR_OK;
}

int64_t kr_table_count(const kr_model *model) { return ((const PositionTable *)model)->count; }

int64_t kr_table_bytes(const kr_model *model) {
    const PositionTable *table = (const PositionTable *)model;
    size_t slots = 0;
    for (int i = 0; i < SHARDS; i++) slots += table->shards[i].capacity;
    return (int64_t)(sizeof *table + slots * table->stride * sizeof(int16_t));
}

int kr_table_insert(kr_model *model, const uint64_t *keys, const int16_t *weights, int64_t count) {
    PositionTable *table = (PositionTable *)model;
    /* Keys may come in the order of their slots, which would pile up in a shard that is growing. */
    uint64_t coming[SHARDS] = {0};
    if (!within(count, 0, table->max_entries - table->count)) return KR_BAD_ARGUMENT;
    for (int64_t i = 0; i < count; i++) coming[shard_of(table, keys[i]) - table->shards]++;
    for (int i = 0; i < SHARDS; i++)
        if (coming[i] && !make_room(&table->shards[i], table->stride, coming[i]))
            return KR_NO_MEMORY;
    for (int64_t i = 0; i < count; i++, weights += table->moves) {
        int16_t *entry;
        int status = keys[i] == UINT64_MAX ? KR_BAD_ARGUMENT : table_entry(table, keys[i], &entry);
        if (status != KR_OK) return status;
        memcpy(entry, weights, (size_t)table->moves * sizeof *weights);
    }
    return KR_OK;
}

/* In the order of the hashes, which owes nothing to how the table grew. The slots are nearly in
 * that order, so each entry is sorted in as it comes. */
void kr_table_export(const kr_model *model, uint64_t *keys, int16_t *weights) {
    const PositionTable *table = (const PositionTable *)model;
    size_t count = 0, moves = (size_t)table->moves, row = moves * sizeof *weights;
    for (const Shard *shard = table->shards; shard < table->shards + SHARDS; shard++)
        for (size_t i = 0; i < shard->capacity; i++) {
            const int16_t *entry = shard->entries + i * table->stride;
            if (!label_of(entry)) continue;
            uint64_t key = label_of(entry) - 1;
            size_t place = count;
            for (; place && hash_of(keys[place - 1]) > hash_of(key); place--)
                keys[place] = keys[place - 1];
            keys[place] = key;
            memmove(weights + (place + 1) * moves, weights + place * moves,
                    (count++ - place) * row);
            memcpy(weights + place * moves, entry + KEY_WEIGHTS, row);
        }
}
