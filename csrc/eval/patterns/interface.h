/* The C interface of the `patterns` and `votes` models, which are n-tuple networks. */
#pragma once

#include "kinrow.h"

enum {
    KR_MAX_SHAPE = 10,         /* cells of one pattern */
    KR_MAX_PLAYABLE_SHAPE = 8, /* with a `playable_step` */
    KR_MAX_PLACEMENTS = 65528,
    KR_MAX_WEIGHT = 16383 /* of a table entry */
};

/* A placement is a list of cells. Its entry in a table is its offset plus the sum of
 * content(cell i) * 3^i, where content is as in kr_state_board.
 *
 * With a `playable_step` above 0, the powers are of 4, and an empty cell has content 3 if it is
 * playable: if the cell that many before it holds a stone, or is off the board. */
typedef struct {
    int32_t cell_count, placement_count, entry_count, playable_step;
    const int32_t *offsets; /* [placement_count] */
    const int32_t *cells;   /* [placement_count][KR_MAX_SHAPE], padded with -1 */
} kr_layout;

enum {
    /* A table for each phase; an entry is the weight when the first, and the second, player is to
     * move. A position scores the sum of its weights. */
    KR_PATTERNS_SUM,
    /* A table for each player that may be searching; an entry is a weight and a number of votes.
     * A position scores 100 * weights / votes for that player. */
    KR_PATTERNS_VOTES
};

/* `tables` is [table_count][entry_count][2], and `feature_weights` [table_count][feature_count],
 * for the side to move. The count is the game's, or 0. Everything is copied. */
int kr_patterns_new(const kr_layout *layout, int kind, const int16_t *tables, int table_count,
                    const int16_t *feature_weights, int feature_count, kr_model **model);
