/* The exact solver of Connect Four. A score is on Pons's scale: for a win, the stones that the
 * winner still had in hand before its last.
 *
 * Every search is a test: it asks whether the mover's score is above `bar`. An answer above the bar
 * is a lower bound, and any other an upper bound. Below the root, the mover never has a win in one,
 * since no move that allows one is tried. */
#pragma once

#include "base/pages.h"
#include "games/mnk/columns.h"

enum {
    COLUMN_TABLE_BITS = 23, /* pairs of records: 128 MB */
    SMALL_COLUMN_TABLE_BITS = 18,
    /* With this many empty cells or more, each costlier step pays for itself. */
    STORED_EMPTIES = 10,
    PEEKED_EMPTIES = 14,
    MIRRORED_EMPTIES = 28,
    SCORE_OFFSET = 32
};

/* The table is never cleared, since what it holds is true whatever the root. A key is scrambled one
 * to one, and its top bits pick a pair of records: the costlier to find, and the newest. The record
 * has the other bits, so no two positions are ever confused. From the top:
 *
 *     up to 46 key | 6 empty cells | 6 lower bound | 6 upper bound
 */
typedef struct {
    Columns shape;
    int8_t centrality[64];
    int bits;
    uint64_t *records;
    Budget *budget;
} ColumnSolver;

KR_INLINE size_t column_table_bytes(const ColumnSolver *solver) {
    return 2 * sizeof(uint64_t) << solver->bits;
}

/* A position for the side to move, with the empty cells where each side would complete a four. */
typedef struct {
    uint64_t own, all, own_threats, other_threats;
} Stones;

typedef struct {
    int lower, upper;
} Bounds;

static bool column_solver_init(ColumnSolver *solver, const Game *game, int bits) {
    solver->shape = columns_of(game);
    solver->bits = bits;
    for (int x = 0; x < game->width; x++)
        for (int y = 0; y < game->height; y++)
            solver->centrality[x * solver->shape.stride + y] =
                (int8_t)(4 * min_int(min_int(x, game->width - 1 - x), 6) +
                         min_int(min_int(y, game->height - 1 - y), 3));
    return (solver->records = pages_new(column_table_bytes(solver)));
}

KR_INLINE uint64_t column_key(const ColumnSolver *solver, uint64_t own, uint64_t all, int empties) {
    uint64_t key = own + all + solver->shape.bottom;
    if (empties >= MIRRORED_EMPTIES) {
        uint64_t image = mirrored(&solver->shape, key);
        key = image < key ? image : key;
    }
    return (key ^ key >> 25) * 0x9e3779b97f4a7c15u;
}

KR_INLINE uint64_t *records_for(const ColumnSolver *solver, uint64_t key) {
    return solver->records + 2 * (key >> (64 - solver->bits));
}

KR_INLINE bool is_record_of(const ColumnSolver *solver, uint64_t record, uint64_t key) {
    return record && !((record ^ key << solver->bits) >> SMALL_COLUMN_TABLE_BITS);
}

KR_INLINE Bounds recall_bounds(const ColumnSolver *solver, uint64_t key) {
    const uint64_t *pair = records_for(solver, key);
    uint64_t record = is_record_of(solver, pair[0], key)   ? pair[0]
                      : is_record_of(solver, pair[1], key) ? pair[1]
                                                           : 63;
    return (Bounds){(int)(record >> 6 & 63) - SCORE_OFFSET, (int)(record & 63) - SCORE_OFFSET};
}

KR_INLINE void store_bounds(ColumnSolver *solver, uint64_t key, int empties, Bounds bounds) {
    uint64_t *pair = records_for(solver, key);
    bool first = is_record_of(solver, pair[0], key) ||
                 (!is_record_of(solver, pair[1], key) && (int)(pair[0] >> 12 & 63) <= empties);
    if (first && !is_record_of(solver, pair[0], key)) pair[1] = pair[0];
    pair[!first] =
        key << solver->bits | (uint64_t)(empties << 12 | (bounds.lower + SCORE_OFFSET) << 6 |
                                         (bounds.upper + SCORE_OFFSET));
}

KR_INLINE uint64_t playable(const Columns *shape, uint64_t all) {
    return (all + shape->bottom) & shape->cells;
}

/* The moves after which the other side has no win in one. */
KR_INLINE uint64_t safe_moves(const Columns *shape, Stones stones) {
    uint64_t moves = playable(shape, stones.all), forced = moves & stones.other_threats;
    if (forced) moves = forced & (forced - 1) ? 0 : forced;
    return moves & ~(stones.other_threats >> 1);
}

/* In each column, the cells below the lowest of `marks`. */
KR_INLINE uint64_t below(const Columns *shape, uint64_t marks) {
    marks |= shape->cells + shape->bottom;
    return (marks - shape->bottom) & ~marks;
}

/* With an even number of empty cells, the waiter can answer each move by the cell above it, or a
 * column's odd cell by another's: Allis's claimeven and baseinverse. If that leaves the mover no
 * four, this gives the most that it can score, and otherwise a score that bounds nothing. */
KR_INLINE int cap_by_following(const Columns *shape, Stones stones) {
    uint64_t empty = shape->cells ^ stones.all;
    uint64_t offered = (shape->lower | playable(shape, stones.all)) & empty,
             claimed = empty ^ offered;
    uint64_t reach = stones.own | (offered & below(shape, stones.other_threats & claimed));
    if (completions(shape, reach) & reach) return SCORE_OFFSET;
    uint64_t theirs = (stones.all ^ stones.own) | claimed;
    return completions(shape, theirs) & theirs ? -1 : 0;
}

KR_INLINE Stones dropped(const Columns *shape, Stones stones, uint64_t move) {
    uint64_t all = stones.all | move, empty = shape->cells ^ all;
    return (Stones){stones.own ^ stones.all, all, stones.other_threats & empty,
                    completions(shape, stones.own | move) & empty};
}

/* Threats first, above all those that no threat of the other side undercuts; then the centre. */
KR_INLINE int rank_drop(const ColumnSolver *solver, Stones next, uint64_t move) {
    const Columns *shape = &solver->shape;
    uint64_t threats = next.other_threats, now = playable(shape, next.all);
    int rank = solver->centrality[lowest_bit(move)];
    rank += 12 * count_bits(threats & ~(next.own_threats << 1)) + 8 * count_bits(threats & now);
    return rank + 16 * count_bits(threats & threats >> 1);
}

typedef struct {
    Stones stones;
    uint64_t key;
} Drop;

/* Lists the children of some moves, and their places in `order`, best last. */
KR_INLINE int list_drops(const ColumnSolver *solver, Stones stones, uint64_t moves, int empties,
                         Drop *drops, int *order) {
    int count = 0;
    for (; moves; moves &= moves - 1, count++) {
        Stones next = drops[count].stones = dropped(&solver->shape, stones, moves & -moves);
        if (empties > STORED_EMPTIES) {
            drops[count].key = column_key(solver, next.own, next.all, empties - 1);
            __builtin_prefetch(records_for(solver, drops[count].key));
        }
        int item = rank_drop(solver, next, moves & -moves) << 4 | count;
        for (int i = 0; i < count; i++) { /* an insertion with no branch to mispredict */
            int other = order[i];
            order[i] = min_int(other, item), item = max_int(other, item);
            KEEP_SCALAR(item);
        }
        order[count] = item;
    }
    return count;
}

static int test_stones(ColumnSolver *solver, const Stones *position, uint64_t key, int bar,
                       int empties) {
    const Columns *shape = &solver->shape;
    Stones stones = *position;
    spend_node(solver->budget);
    uint64_t moves = safe_moves(shape, stones);
    if (!moves) return -(empties / 2);
    if (empties <= 2) return 0;
    Bounds bounds = {-((empties - 2) / 2), (empties - 1) / 2};
    if (bar >= -1 && !(empties & 1))
        bounds.upper = min_int(bounds.upper, cap_by_following(shape, stones));
    if (bounds.lower > bar) return bounds.lower;
    if (bounds.upper <= bar) return bounds.upper;

    /* A forced move is not worth a record, nor the wait for one. */
    bool stored = empties >= STORED_EMPTIES && moves & (moves - 1);
    if (stored) {
        Bounds known = recall_bounds(solver, key);
        if ((bounds.lower = max_int(bounds.lower, known.lower)) > bar) return bounds.lower;
        if ((bounds.upper = min_int(bounds.upper, known.upper)) <= bar) return bounds.upper;
    }
    Drop drops[MAX_COLUMNS];
    int order[MAX_COLUMNS], count = list_drops(solver, stones, moves, empties, drops, order);
    int best = -SCORE_OFFSET;
    for (int i = 0; i < count && stored && empties >= PEEKED_EMPTIES; i++)
        best = max_int(best, -recall_bounds(solver, drops[i].key).upper);
    while (count && best <= bar) {
        const Drop *drop = &drops[order[--count] & 15];
        best = max_int(best, -test_stones(solver, &drop->stones, drop->key, -bar - 1, empties - 1));
        if (UNLIKELY(solver->budget->halted)) return 0;
    }
    *(best > bar ? &bounds.lower : &bounds.upper) = best;
    if (stored) store_bounds(solver, key, empties, bounds);
    return best;
}

/* The root tries its moves in a fixed order, so the one found does not depend on the table. */
static int test_root(ColumnSolver *solver, Stones stones, int bar, int empties, int32_t *move) {
    Drop drops[MAX_COLUMNS];
    int order[MAX_COLUMNS], best = -(empties / 2);
    uint64_t moves = safe_moves(&solver->shape, stones);
    for (int count = list_drops(solver, stones, moves, empties, drops, order); count-- > 0;) {
        const Drop *drop = &drops[order[count] & 15];
        int score = -test_stones(solver, &drop->stones, drop->key, -bar - 1, empties - 1);
        best = max_int(best, score);
        if (score <= bar && !solver->budget->halted) continue;
        *move = lowest_bit(drop->stones.all ^ stones.all) / solver->shape.stride;
        break;
    }
    return best;
}

/* Of a game that is not over. */
static int solve_columns(ColumnSolver *solver, const State *state, int low, int high,
                         int32_t *move) {
    const Columns *shape = &solver->shape;
    int mover = state_mover(state), empties = game_of(state)->area - state->plies;
    uint64_t own = stones_in_columns(state, mover), other = stones_in_columns(state, !mover);
    uint64_t empty = shape->cells ^ own ^ other, moves = playable(shape, own | other);
    Stones stones = {own, own | other, completions(shape, own) & empty,
                     completions(shape, other) & empty};
    uint64_t wins = moves & stones.own_threats, blocks = moves & stones.other_threats;
    *move = lowest_bit(wins ? wins : blocks ? blocks : moves) / shape->stride;
    if (wins) return (empties + 1) / 2;

    /* A test far from zero is short, since few stones are left to decide it. So halve the range,
     * but lean away from zero, as Pons does. */
    int lower = -(empties / 2), upper = (empties - 1) / 2;
    while (lower < upper && lower < high && upper > low && !solver->budget->halted) {
        int bar = lower + (upper - lower) / 2;
        bar = bar <= 0 ? min_int(bar, lower / 2) : max_int(bar, upper / 2);
        bar = clamp_int(bar, max_int(low, lower), min_int(high, upper) - 1);
        int score = test_root(solver, stones, bar, empties, move);
        *(score > bar ? &lower : &upper) = score;
    }
    return upper <= low ? upper : lower;
}
