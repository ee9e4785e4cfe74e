/* Steps on scattered rows of a table, which NumPy has no quick way to take. */
#pragma once

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/simd.h"
#include "training/interface.h"

enum { ROWS_AHEAD = 16 }; /* that are prefetched */

KR_INLINE void add_row(float *restrict to, const float *restrict row, int width) {
    for (int i = 0; i < width; i++) to[i] += row[i];
}

static int add_rows(float *to, int64_t to_count, const int32_t *numbers, int numbers_a_row,
                    const float *rows, int64_t count, int width) {
    for (int64_t i = 0; i < count; i++, rows += width)
        for (int j = 0; j < numbers_a_row; j++) {
            int64_t number = *numbers++;
            if (!within(number, 0, to_count - 1)) return KR_BAD_ARGUMENT;
            add_row(to + number * width, rows, width);
        }
    return KR_OK;
}

static bool rows_fit(const kr_row_list *list, int64_t table_rows) {
    uint32_t largest = 0;
    for (int64_t i = 0; i < list->count * list->numbers_a_row; i++)
        if ((uint32_t)list->numbers[i] > largest) largest = (uint32_t)list->numbers[i];
    return largest < table_rows && table_rows <= INT32_MAX && list->width > 0 &&
           list->width % 8 == 0;
}

static int sum_rows(const float *table, int64_t table_rows, const kr_row_list *list, float *sums) {
    if (!rows_fit(list, table_rows)) return KR_BAD_ARGUMENT;
    int each = list->numbers_a_row, vectors = list->width / 8;
    const LooseFloats *rows = (const LooseFloats *)table;
    for (int64_t i = 0; i < list->count; i++) {
        const int32_t *numbers = list->numbers + i * each;
        for (int v = 0; v < vectors; v++) {
            if (i + ROWS_AHEAD < list->count)
                __builtin_prefetch(rows + numbers[ROWS_AHEAD * each] * (size_t)vectors + v);
            Floats sum = {0};
            for (int j = 0; j < each; j++) sum += rows[numbers[j] * (size_t)vectors + v];
            ((LooseFloats *)sums)[i * vectors + v] = sum;
        }
    }
    return KR_OK;
}

/* Adds up the gradients of each distinct row, lists those rows, and gives their number. */
static int32_t collect_gradients(const kr_row_list *list, const LooseFloats *by_sum,
                                 int32_t *places, int32_t *rows, LooseFloats *by_row) {
    int32_t count = 0, vectors = list->width / 8;
    const int32_t *number = list->numbers;
    for (int64_t i = 0; i < list->count; i++, by_sum += vectors)
        for (int j = 0; j < list->numbers_a_row; j++, number++) {
            int32_t known = places[*number];
            rows[count] = *number;
            count += !known;
            places[*number] = known ? known : count;
            LooseFloats *gradient = by_row + (size_t)(places[*number] - 1) * vectors;
            for (int v = 0; v < vectors; v++)
                gradient[v] = (Floats)((FloatBits)gradient[v] & -(known != 0)) + by_sum[v];
        }
    return count;
}

static int step_rows(const kr_row_table *table, const kr_row_list *list, const float *by_sum,
                     kr_rmsprop rule) {
    if (!rows_fit(list, table->count)) return KR_BAD_ARGUMENT;
    size_t most = (size_t)min_int64(list->count * list->numbers_a_row, table->count) + 1;
    size_t vectors = (size_t)list->width / 8;
    LooseFloats *by_row = malloc(most * (vectors * sizeof(Floats) + sizeof(int32_t)));
    if (!by_row) return KR_NO_MEMORY;
    int32_t *rows = (int32_t *)(by_row + most * vectors);
    int32_t count =
        collect_gradients(list, (const LooseFloats *)by_sum, table->places, rows, by_row);
    for (int32_t i = 0; i < count; i++) {
        const LooseFloats *gradient = by_row + i * vectors;
        LooseFloats *weights = (LooseFloats *)table->weights;
        Floats squares = {0};
        for (size_t v = 0; v < vectors; v++) {
            squares += gradient[v] * gradient[v];
            __builtin_prefetch(weights + rows[min_int(i + ROWS_AHEAD, count - 1)] * vectors + v);
        }
        float *moment = table->moments + rows[i];
        *moment = rule.moment_decay * *moment + floats_sum(squares) / (float)list->width;
        float factor = rule.rate / sqrtf(*moment + rule.floor);
        for (size_t v = 0; v < vectors; v++) weights[rows[i] * vectors + v] += gradient[v] * factor;
        table->places[rows[i]] = 0;
    }
    free(by_row);
    return KR_OK;
}
