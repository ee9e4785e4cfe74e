/* What the passes over a kr_boards share. */
#pragma once

#include <string.h>

#include "base/api.h"
#include "training/interface.h"

/* Lists the cells in which two boards differ, in an array with room for one more than the area.
 * Most are the same, so this compares eight at a time, and has no branch to mispredict. */
KR_INLINE int changed_cells(const int8_t *board, const int8_t *before, int area, int *changed) {
    int eights[KR_MAX_CELLS / 8 + 1], whole = area / 8 * 8, eight_count = 0, count = 0;
    for (int first = 0; first < whole; first += 8) {
        eights[eight_count] = first;
        eight_count += memcmp(board + first, before + first, 8) != 0;
    }
    for (int i = 0; i < eight_count; i++)
        for (int cell = eights[i]; cell < eights[i] + 8; cell++) {
            changed[count] = cell;
            count += board[cell] != before[cell];
        }
    for (int cell = whole; cell < area; cell++) {
        changed[count] = cell;
        count += board[cell] != before[cell];
    }
    return count;
}

static inline int largest_content(const kr_boards *boards, int area) {
    uint8_t largest = 0;
    const uint8_t *cells = (const uint8_t *)boards->cells;
    for (size_t i = 0; i < (size_t)boards->count * (size_t)area; i++)
        if (cells[i] > largest) largest = cells[i];
    return largest;
}
