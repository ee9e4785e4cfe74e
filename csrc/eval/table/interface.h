/* The C interface of the `table` model, which maps whole positions to a weight for each move. */
#pragma once

#include "kinrow.h"

/* A position's key is the sum of content * code over its cells, under the symmetry that
 * makes it least. */
typedef struct {
    int32_t symmetry_count;
    const uint64_t *codes; /* [symmetry][cell] */
    const int32_t *images; /* [symmetry][move] */
} kr_keying;

/* Maps keys to a weight for each move. Searches may share one while nothing changes it. */
int kr_table_new(const kr_game *game, const kr_keying *keying, int64_t max_entries,
                 kr_model **model);
int64_t kr_table_count(const kr_model *table);
int64_t kr_table_bytes(const kr_model *table);
/* `weights` is [count][max_moves]. */
int kr_table_insert(kr_model *table, const uint64_t *keys, const int16_t *weights, int64_t count);
void kr_table_export(const kr_model *table, uint64_t *keys, int16_t *weights);
