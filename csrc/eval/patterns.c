/* Builds the read-only half of a pattern evaluator. */
#include "eval/patterns.h"

#include <stdlib.h>

static int pack_tables(kr_patterns *patterns, const int16_t *tables) {
    size_t count = (size_t)patterns->table_count * (size_t)patterns->index.entry_count;
    patterns->tables = malloc(count * sizeof *patterns->tables);
    if (!patterns->tables) return KR_NO_MEMORY;
    int largest = 0;
    for (size_t i = 0; i < 2 * count; i++) largest = max_int(largest, abs(tables[i]));
    if (largest > KR_MAX_WEIGHT) return KR_BAD_ARGUMENT;
    for (size_t i = 0; i < count; i++)
        patterns->tables[i] = tables[2 * i] + tables[2 * i + 1] * 65536;
    return KR_OK;
}

int kr_patterns_new(const kr_layout *layout, int kind, const int16_t *tables, int table_count,
                    kr_patterns **out) {
    if (!(kind == KR_PATTERNS_SUM && table_count >= 1) &&
        !(kind == KR_PATTERNS_VOTES && table_count == 2))
        return KR_BAD_ARGUMENT;
    kr_patterns *patterns = calloc(1, sizeof *patterns);
    if (!patterns) return KR_NO_MEMORY;
    patterns->kind = kind;
    patterns->table_count = table_count;
    int status = index_init(&patterns->index, layout);
    if (status == KR_OK) status = pack_tables(patterns, tables);
    if (status == KR_OK)
        *out = patterns;
    else
        kr_patterns_free(patterns);
    return status;
}

void kr_patterns_free(kr_patterns *patterns) {
    index_destroy(&patterns->index);
    free(patterns->tables);
    free(patterns);
}
