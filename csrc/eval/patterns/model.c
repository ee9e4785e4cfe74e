/* Checks and packs the weights of a pattern model. */
#include "eval/patterns/model.h"

#include <stdlib.h>
#include <string.h>

#include "base/pages.h"

static bool are_in_range(const int16_t *weights, size_t count) {
    int largest = 0;
    for (size_t i = 0; i < count; i++) largest = max_int(largest, abs(weights[i]));
    return largest <= KR_MAX_WEIGHT;
}

static size_t mover_table_bytes(const PatternModel *patterns) {
    size_t entries = (size_t)patterns->index.entry_count;
    return 2 * (size_t)patterns->table_count * entries * sizeof *patterns->mover_tables;
}

static int part_by_mover(PatternModel *patterns, const int16_t *tables) {
    size_t entries = (size_t)patterns->index.entry_count, count = 2 * (size_t)patterns->table_count;
    if (!(patterns->mover_tables = pages_new(mover_table_bytes(patterns)))) return KR_NO_MEMORY;
    for (size_t table = 0; table < count; table++)
        for (size_t i = 0; i < entries; i++)
            patterns->mover_tables[table * entries + i] =
                tables[2 * (table / 2 * entries + i) + table % 2];
    return KR_OK;
}

static int pack_tables(PatternModel *patterns, const int16_t *tables, const int16_t *features) {
    size_t entries = (size_t)patterns->index.entry_count, count = (size_t)patterns->table_count;
    size_t feature_total = count * (size_t)patterns->feature_count;
    if (!are_in_range(tables, 2 * count * entries) || !are_in_range(features, feature_total))
        return KR_BAD_ARGUMENT;
    if (!(patterns->feature_weights = malloc((feature_total + 1) * sizeof *features)))
        return KR_NO_MEMORY;
    if (feature_total)
        memcpy(patterns->feature_weights, features, feature_total * sizeof *features);
    if (count > WIDE_PHASES && patterns->index.dense_powers) return part_by_mover(patterns, tables);
    size_t words = (patterns->wide ? WIDE_PHASES : count) * entries;
    patterns->tables = aligned_alloc(sizeof(WideEntry), (words + 3) / 4 * sizeof(WideEntry));
    if (!patterns->tables) return KR_NO_MEMORY;
    if (!patterns->wide) {
        for (size_t i = 0; i < words; i++)
            patterns->tables[i] = tables[2 * i] + tables[2 * i + 1] * 65536;
        return KR_OK;
    }
    memset(patterns->tables, 0, words * sizeof(int32_t));
    for (size_t table = 0; table < count; table++)
        for (size_t i = 0; i < entries; i++)
            memcpy(patterns->tables + WIDE_PHASES * i + table, tables + 2 * (table * entries + i),
                   4);
    return KR_OK;
}

static void free_model(kr_model *model) {
    PatternModel *patterns = (PatternModel *)model;
    pages_free(patterns->mover_tables, mover_table_bytes(patterns));
    index_destroy(&patterns->index);
    free(patterns->tables);
    free(patterns->feature_weights);
    free(patterns);
}

int kr_patterns_new(const kr_layout *layout, int kind, const int16_t *tables, int table_count,
                    const int16_t *feature_weights, int feature_count, kr_model **out) {
    if (!(kind == KR_PATTERNS_SUM && within(table_count, 1, MAX_PHASES) && feature_count >= 0) &&
        !(kind == KR_PATTERNS_VOTES && table_count == 2 && feature_count == 0))
        return KR_BAD_ARGUMENT;
    PatternModel *patterns = calloc(1, sizeof *patterns);
    if (!patterns) return KR_NO_MEMORY;
    patterns->base = (kr_model){"patterns", free_model,
                                .tracking = feature_count ? TRACK_FEATURES : TRACK_CELLS};
    patterns->kind = kind;
    patterns->table_count = table_count;
    patterns->feature_count = feature_count;
    patterns->wide = kind == KR_PATTERNS_SUM && within(table_count, 2, WIDE_PHASES);
    int status = index_init(&patterns->index, layout, true);
    if (status == KR_OK) status = pack_tables(patterns, tables, feature_weights);
    if (status == KR_OK)
        *out = &patterns->base;
    else
        free_model(&patterns->base);
    return status;
}
