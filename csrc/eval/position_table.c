/* A table of positions, with a weight for each move. */
#include "eval/position_table.h"

#include <stdlib.h>
#include <string.h>

enum { KEY_WEIGHTS = sizeof(uint64_t) / sizeof(int16_t) };

int kr_table_new(const kr_game *game, const kr_keying *keying, int64_t max_entries,
                 kr_table **out) {
    int area = game->info.width * game->info.height, moves = game->info.max_moves;
    if (area > MAX_TABLE_CELLS || game->info.max_plies != area ||
        moves != (keying->gravity ? game->info.width : area) ||
        !within(keying->symmetry_count, 1, MAX_SYMMETRIES) || max_entries < 0)
        return KR_BAD_ARGUMENT;
    for (int i = 0; i < keying->symmetry_count * moves; i++)
        if (!within(keying->images[i], 0, moves - 1)) return KR_BAD_ARGUMENT;
    kr_table *table = calloc(1, sizeof *table);
    if (!table) return KR_NO_MEMORY;
    table->game = game;
    table->symmetries = keying->symmetry_count;
    table->moves = moves;
    table->gravity = keying->gravity;
    table->stride = KEY_WEIGHTS + (size_t)moves;
    table->max_entries = max_entries;
    for (int i = 0; i < table->symmetries; i++) {
        for (int cell = 0; cell < area; cell++)
            table->codes[cell][i] = keying->codes[i * area + cell];
        for (int move = 0; move < moves; move++)
            table->images[i][move] = (uint8_t)keying->images[i * moves + move];
    }
    *out = table;
    return KR_OK;
}

void kr_table_free(kr_table *table) {
    for (int i = 0; i < SHARDS; i++) free(table->shards[i].entries);
    free(table);
}

int64_t kr_table_count(const kr_table *table) { return table->count; }

int64_t kr_table_bytes(const kr_table *table) {
    size_t slots = 0;
    for (int i = 0; i < SHARDS; i++) slots += table->shards[i].capacity;
    return (int64_t)(sizeof *table + slots * table->stride * sizeof(int16_t));
}

KR_INLINE uint64_t label_of(const int16_t *entry) {
    uint64_t label;
    memcpy(&label, entry, sizeof label);
    return label;
}

KR_INLINE uint64_t hash_of(uint64_t key) { return (key ^ key >> 29) * 0x9e3779b97f4a7c15u; }
KR_INLINE Shard *shard_of(const kr_table *table, uint64_t key) {
    return (Shard *)&table->shards[hash_of(key) >> 56];
}

/* Slots are in the order of the hashes, so growing a shard reads and writes in sequence. */
KR_INLINE int16_t *home_of(const Shard *shard, size_t stride, uint64_t key) {
    return shard->entries +
           stride * ((uint64_t)(uint32_t)(hash_of(key) >> 24) * shard->capacity >> 32);
}

/* The key's entry, or the vacant one where it belongs. The shard must have room. */
KR_INLINE int16_t *probe(const Shard *shard, size_t stride, uint64_t key) {
    int16_t *entry = home_of(shard, stride, key), *end = shard->entries + stride * shard->capacity;
    while (label_of(entry) && label_of(entry) != key + 1)
        if ((entry += stride) == end) entry = shard->entries;
    return entry;
}

/* A shard is from 70% to 87.5% full, which for Connect Four is under 32 bytes an entry. Its size
 * follows from its count alone, so a table that is loaded is as large as one that grew. */
static bool make_room(Shard *shard, size_t stride, uint64_t more) {
    uint64_t capacity = shard->capacity;
    while (8 * (shard->count + more) > 7 * capacity) capacity = capacity * 5 / 4 + 2;
    if (capacity > UINT32_MAX) return false;
    Shard grown = {calloc(capacity, stride * sizeof(int16_t)), shard->count, (uint32_t)capacity};
    if (!grown.entries) return false;
    for (size_t i = 0; i < shard->capacity; i++) {
        const int16_t *entry = shard->entries + i * stride;
        if (label_of(entry))
            memcpy(probe(&grown, stride, label_of(entry) - 1), entry, stride * sizeof *entry);
    }
    free(shard->entries);
    *shard = grown;
    return true;
}

void table_prefetch(const kr_table *table, uint64_t key) {
    const Shard *shard = shard_of(table, key);
    if (!shard->count) return;
    uintptr_t home = (uintptr_t)home_of(shard, table->stride, key);
    for (uintptr_t line = 0; line < 3; line++) __builtin_prefetch((const void *)(home + 64 * line));
}

int16_t *table_weights(const kr_table *table, uint64_t key) {
    const Shard *shard = shard_of(table, key);
    int16_t *entry = shard->count ? probe(shard, table->stride, key) : NULL;
    return entry && label_of(entry) ? entry + KEY_WEIGHTS : NULL;
}

int table_entry(kr_table *table, uint64_t key, int16_t **weights) {
    Shard *shard = shard_of(table, key);
    if (table->count == table->max_entries) return *weights = table_weights(table, key), KR_OK;
    if (8 * ((uint64_t)shard->count + 1) > 7 * (uint64_t)shard->capacity) {
        if ((*weights = table_weights(table, key))) return KR_OK;
        if (!make_room(shard, table->stride, 1)) return KR_NO_MEMORY;
    }
    int16_t *entry = probe(shard, table->stride, key);
    if (!label_of(entry)) {
        memcpy(entry, &(uint64_t){key + 1}, sizeof key);
        shard->count++;
        table->count++;
    }
    *weights = entry + KEY_WEIGHTS;
    return KR_OK;
}

int kr_table_insert(kr_table *table, const uint64_t *keys, const int16_t *weights, int64_t count) {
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
void kr_table_export(const kr_table *table, uint64_t *keys, int16_t *weights) {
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

int32_t table_draw(const kr_table *table, const Keys *keys, const int32_t *moves, int count,
                   int tolerance, Random *random, int32_t *best) {
    int symmetry = least_symmetry(table, keys), kept = 0;
    const int16_t *weights = table_weights(table, keys->keys[symmetry]);
    *best = 0;
    if (!weights) return moves[random_below(random, (uint32_t)count)];
    const uint8_t *images = table->images[symmetry];
    int32_t candidates[MAX_TABLE_CELLS];
    *best = INT16_MIN;
    for (int i = 0; i < count; i++) *best = max_int(*best, weights[images[moves[i]]]);
    for (int i = 0; i < count; i++) {
        candidates[kept] = moves[i];
        kept += *best - weights[images[moves[i]]] <= tolerance;
    }
    return candidates[random_below(random, (uint32_t)kept)];
}

void table_choose(const kr_table *table, const kr_state *state, Random *random, kr_choice *choice) {
    int8_t cells[MAX_TABLE_CELLS];
    int32_t moves[MAX_TABLE_CELLS];
    Keys keys = {0};
    kr_state_board(state, cells);
    for (int cell = 0; cell < table->game->info.max_plies; cell++)
        add_stone(table, &keys, cell, cells[cell]);
    choice->move =
        table_draw(table, &keys, moves, kr_state_moves(state, moves), 0, random, &choice->score);
    choice->nodes = choice->depth = 1;
}
