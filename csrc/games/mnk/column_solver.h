/* The exact solver of Connect Four. A score is on Pons's scale: for a win, the stones that the
 * winner still had in hand before its last.
 *
 * Every search has the null window (alpha, alpha + 1). A score above alpha is a lower bound, and
 * any other an upper bound. Below the root, the mover never has a win in one, since only non-losing
 * moves are tried. */
#pragma once

#include <string.h>

#include "base/pages.h"
#include "games/mnk/columns.h"

enum {
    VALUE_BITS = 18, /* of an entry, below its key */
    /* With this many empty cells or more, each costlier step pays for itself. */
    TABLE_EMPTIES = 10,
    ETC_EMPTIES = 14, /* enhanced transposition cutoffs */
    MIRRORED_EMPTIES = 28,
    SCORE_OFFSET = 32
};

/* The transposition table is never cleared, since what it holds is true whatever the root. A key is
 * scrambled one to one, and its top bits pick a bucket of two entries: the deepest, and the newest.
 * The entry has the other bits, so no two positions are ever confused. From the top:
 *
 *     up to 46 key | 6 empty cells | 6 lower bound | 6 upper bound
 */
typedef struct {
    Columns shape;
    int8_t centrality[64];
    int bits, most_bits; /* of the number of buckets in use, and of all that there is room for */
    int64_t stores_to_grow;
    uint64_t *entries;
    Budget *budget;
} ColumnSolver;

_Static_assert(2 * sizeof(uint64_t) << VALUE_BITS <= MIN_SOLVER_BYTES, "a key must fit its entry");

KR_INLINE size_t column_table_bytes(const ColumnSolver *solver) {
    return 2 * sizeof(uint64_t) << solver->most_bits;
}

/* A position for the side to move, with the empty cells where each side would complete a four. */
typedef struct {
    uint64_t own, all, own_threats, other_threats;
} Bitboards;

typedef struct {
    int lower, upper;
} Bounds;

static bool column_solver_init(ColumnSolver *solver, const Game *game, size_t bytes) {
    solver->shape = columns_of(game);
    solver->most_bits = highest_bit(bytes / (2 * sizeof(uint64_t)));
    solver->stores_to_grow = (int64_t)1 << (solver->bits = VALUE_BITS);
    for (int x = 0; x < game->width; x++)
        for (int y = 0; y < game->height; y++)
            solver->centrality[x * solver->shape.stride + y] =
                (int8_t)(4 * min_int(min_int(x, game->width - 1 - x), 6) +
                         min_int(min_int(y, game->height - 1 - y), 3));
    return (solver->entries = pages_new(column_table_bytes(solver)));
}

KR_INLINE uint64_t column_key(const ColumnSolver *solver, uint64_t own, uint64_t all, int empties) {
    uint64_t key = own + all + solver->shape.bottom;
    if (empties >= MIRRORED_EMPTIES) {
        uint64_t image = mirrored(&solver->shape, key);
        key = image < key ? image : key;
    }
    return (key ^ key >> 25) * 0x9e3779b97f4a7c15u;
}

KR_INLINE uint64_t *bucket_for(const ColumnSolver *solver, uint64_t key) {
    return solver->entries + 2 * (key >> (64 - solver->bits));
}

KR_INLINE bool is_entry_of(const ColumnSolver *solver, uint64_t entry, uint64_t key) {
    return entry && !((entry ^ key << solver->bits) >> VALUE_BITS);
}

KR_INLINE int entry_empties(uint64_t entry) { return (int)(entry >> 12 & 63); }

KR_INLINE Bounds entry_bounds(uint64_t entry) {
    return (Bounds){(int)(entry >> 6 & 63) - SCORE_OFFSET, (int)(entry & 63) - SCORE_OFFSET};
}

KR_INLINE Bounds probe_bounds(const ColumnSolver *solver, uint64_t key) {
    const uint64_t *bucket = bucket_for(solver, key);
    uint64_t entry = is_entry_of(solver, bucket[0], key)   ? bucket[0]
                     : is_entry_of(solver, bucket[1], key) ? bucket[1]
                                                           : 63;
    return entry_bounds(entry);
}

/* The table starts small and doubles as it fills, since touching all its memory takes longer than
 * an easy position does. Each bucket is split in two by the next bit of its keys. */
KR_NOINLINE void grow_table(ColumnSolver *solver) {
    const uint64_t values = bit(VALUE_BITS) - 1;
    for (size_t bucket = (size_t)1 << solver->bits; bucket-- > 0;) {
        uint64_t halves[2][2] = {{0}};
        for (int i = 0; i < 2; i++) {
            uint64_t entry = solver->entries[2 * bucket + i], *half = halves[entry >> 63];
            half[half[0] != 0] = (entry & ~values) << 1 | (entry & values);
        }
        memcpy(solver->entries + 4 * bucket, halves, sizeof halves);
    }
    solver->stores_to_grow = (int64_t)1 << solver->bits++;
}

KR_INLINE void store_bounds(ColumnSolver *solver, uint64_t key, int empties, Bounds bounds) {
    if (UNLIKELY(!--solver->stores_to_grow) && solver->bits < solver->most_bits) grow_table(solver);
    uint64_t *bucket = bucket_for(solver, key);
    bool first = is_entry_of(solver, bucket[0], key) ||
                 (!is_entry_of(solver, bucket[1], key) && entry_empties(bucket[0]) <= empties);
    if (first && !is_entry_of(solver, bucket[0], key)) bucket[1] = bucket[0];
    bucket[!first] =
        key << solver->bits | (uint64_t)(empties << 12 | (bounds.lower + SCORE_OFFSET) << 6 |
                                         (bounds.upper + SCORE_OFFSET));
}

KR_INLINE uint64_t playable(const Columns *shape, uint64_t all) {
    return (all + shape->bottom) & shape->cells;
}

/* The moves after which the other side has no win in one. */
KR_INLINE uint64_t non_losing_moves(const Columns *shape, Bitboards stones) {
    uint64_t moves = playable(shape, stones.all), forced = moves & stones.other_threats;
    if (forced) moves = forced & (forced - 1) ? 0 : forced;
    return moves & ~(stones.other_threats >> 1);
}

/* In each column, the cells below the lowest of `marks`. */
KR_INLINE uint64_t below(const Columns *shape, uint64_t marks) {
    marks |= shape->cells + shape->bottom;
    return (marks - shape->bottom) & ~marks;
}

/* With an even number of empty cells, the opponent can answer each move by the cell above it, or a
 * column's odd cell by another's: Allis's claimeven and baseinverse. If that leaves the mover no
 * four, this gives the most that it can score, and otherwise a score that bounds nothing. */
KR_INLINE int claimeven_bound(const Columns *shape, Bitboards stones) {
    uint64_t empty = shape->cells ^ stones.all;
    uint64_t offered = (shape->lower | playable(shape, stones.all)) & empty,
             claimed = empty ^ offered;
    uint64_t reach = stones.own | (offered & below(shape, stones.other_threats & claimed));
    if (completions(shape, reach) & reach) return SCORE_OFFSET;
    uint64_t theirs = (stones.all ^ stones.own) | claimed;
    return completions(shape, theirs) & theirs ? -1 : 0;
}

KR_INLINE Bitboards after_move(const Columns *shape, Bitboards stones, uint64_t move) {
    uint64_t all = stones.all | move, empty = shape->cells ^ all;
    return (Bitboards){stones.own ^ stones.all, all, stones.other_threats & empty,
                       completions(shape, stones.own | move) & empty};
}

/* Threats first, above all those that no threat of the other side undercuts; then the centre. */
KR_INLINE int rank_child(const ColumnSolver *solver, Bitboards next, uint64_t move) {
    const Columns *shape = &solver->shape;
    uint64_t threats = next.other_threats, now = playable(shape, next.all);
    int rank = solver->centrality[lowest_bit(move)];
    rank += 12 * count_bits(threats & ~(next.own_threats << 1)) + 8 * count_bits(threats & now);
    return rank + 16 * count_bits(threats & threats >> 1);
}

typedef struct {
    Bitboards stones;
    uint64_t key;
} Child;

/* Lists the children of some moves, and their places in `order`, best last. */
KR_INLINE int list_children(const ColumnSolver *solver, Bitboards stones, uint64_t moves,
                            int empties, Child *children, int *order) {
    int count = 0;
    for (; moves; moves &= moves - 1, count++) {
        Bitboards next = children[count].stones =
            after_move(&solver->shape, stones, moves & -moves);
        if (empties > TABLE_EMPTIES) {
            children[count].key = column_key(solver, next.own, next.all, empties - 1);
            __builtin_prefetch(bucket_for(solver, children[count].key));
        }
        int item = rank_child(solver, next, moves & -moves) << 4 | count;
        for (int i = 0; i < count; i++) { /* an insertion with no branch to mispredict */
            int other = order[i];
            order[i] = min_int(other, item), item = max_int(other, item);
            KEEP_SCALAR(item);
        }
        order[count] = item;
    }
    return count;
}

static int null_window_search(ColumnSolver *solver, const Bitboards *position, uint64_t key,
                              int alpha, int empties) {
    const Columns *shape = &solver->shape;
    Bitboards stones = *position;
    count_node(solver->budget);
    uint64_t moves = non_losing_moves(shape, stones);
    if (!moves) return -(empties / 2);
    if (empties <= 2) return 0;
    Bounds bounds = {-((empties - 2) / 2), (empties - 1) / 2};
    if (alpha >= -1 && !(empties & 1))
        bounds.upper = min_int(bounds.upper, claimeven_bound(shape, stones));
    if (bounds.lower > alpha) return bounds.lower;
    if (bounds.upper <= alpha) return bounds.upper;

    /* A forced move is not worth an entry, nor the wait for one. */
    bool stored = empties >= TABLE_EMPTIES && moves & (moves - 1);
    if (stored) {
        Bounds known = probe_bounds(solver, key);
        if ((bounds.lower = max_int(bounds.lower, known.lower)) > alpha) return bounds.lower;
        if ((bounds.upper = min_int(bounds.upper, known.upper)) <= alpha) return bounds.upper;
    }
    Child children[MAX_COLUMNS];
    int order[MAX_COLUMNS], count = list_children(solver, stones, moves, empties, children, order);
    int best = -SCORE_OFFSET;
    for (int i = 0; i < count && stored && empties >= ETC_EMPTIES; i++)
        best = max_int(best, -probe_bounds(solver, children[i].key).upper);
    while (count && best <= alpha) {
        const Child *child = &children[order[--count] & 15];
        best = max_int(
            best, -null_window_search(solver, &child->stones, child->key, -alpha - 1, empties - 1));
        if (UNLIKELY(solver->budget->halted)) return 0;
    }
    *(best > alpha ? &bounds.lower : &bounds.upper) = best;
    if (stored) store_bounds(solver, key, empties, bounds);
    return best;
}

/* The root tries its moves in a fixed order, so the one found does not depend on the table. */
static int null_window_root(ColumnSolver *solver, Bitboards stones, int alpha, int empties,
                            int32_t *move) {
    Child children[MAX_COLUMNS];
    int order[MAX_COLUMNS], best = -(empties / 2);
    uint64_t moves = non_losing_moves(&solver->shape, stones);
    for (int count = list_children(solver, stones, moves, empties, children, order); count-- > 0;) {
        const Child *child = &children[order[count] & 15];
        int score =
            -null_window_search(solver, &child->stones, child->key, -alpha - 1, empties - 1);
        best = max_int(best, score);
        if (score <= alpha && !solver->budget->halted) continue;
        *move = lowest_bit(child->stones.all ^ stones.all) / solver->shape.stride;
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
    Bitboards stones = {own, own | other, completions(shape, own) & empty,
                        completions(shape, other) & empty};
    uint64_t wins = moves & stones.own_threats, blocks = moves & stones.other_threats;
    *move = lowest_bit(wins ? wins : blocks ? blocks : moves) / shape->stride;
    if (wins) return (empties + 1) / 2;

    /* A search far from zero is short, since few stones are left to decide it. So halve the range,
     * but lean away from zero, as Pons does. */
    int lower = -(empties / 2), upper = (empties - 1) / 2;
    while (lower < upper && lower < high && upper > low && !solver->budget->halted) {
        int alpha = lower + (upper - lower) / 2;
        alpha = alpha <= 0 ? min_int(alpha, lower / 2) : max_int(alpha, upper / 2);
        alpha = clamp_int(alpha, max_int(low, lower), min_int(high, upper) - 1);
        int score = null_window_root(solver, stones, alpha, empties, move);
        *(score > alpha ? &lower : &upper) = score;
    }
    return upper <= low ? upper : lower;
}
