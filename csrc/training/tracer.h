/* The forward and backward passes of a pattern model over whole games, and its step of AdaGrad.
 *
 * A walk follows a game from board to board, and touches only the placements through the cells that
 * changed. It carries eight lanes: a group of four phases, for either side to move. A model with
 * more phases takes a walk for each group, over just the boards in that group.
 *
 * Every code path adds the same numbers in the same order, so they agree to the last bit. */
#pragma once

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/simd.h"
#include "eval/patterns/index.h"
#include "training/boards.h"

enum { GROUP = KR_PHASE_GROUP, ALL_PHASES = (1 << GROUP) - 1, TOUCHED = 1 << GROUP };

typedef Floats4 Row; /* a row's number for each phase of a group */
_Static_assert(sizeof(Row) == GROUP * sizeof(float), "a vector holds one group");

/* Lane GROUP * side + phase % GROUP belongs to the boards with that side to move and phase. */
typedef union {
    Floats all;
    Row by_side[2];
} Sides;

struct kr_tracer {
    PatternIndex index;
    kr_rows rows; /* `of_entry` is a copy */

    /* The walk's state: its board, and for each placement its entry and the board that set it. */
    int8_t board[KR_MAX_CELLS];
    uint32_t *entries;
    int32_t *since;

    Sides *table; /* a copy of one group's weights by entry, where that pays */

    /* A step collects one group's gradient in these, and leaves them zeroed. */
    Row *by_row;
    Sides *by_entry; /* for a dense step only, which adds these to the rows at the end */
    uint8_t *marks;  /* for a sparse step only: a row's used phases as bits, and TOUCHED */
};

/* Whole cache lines, so the marks can be read eight at a time. */
static void *zeroed(size_t size) {
    size = (size + 63) / 64 * 64;
    void *memory = aligned_alloc(64, size);
    return memory ? memset(memory, 0, size) : NULL;
}

static void tracer_free(kr_tracer *tracer) {
    index_destroy(&tracer->index);
    free(tracer->rows.of_entry);
    free(tracer->entries);
    free(tracer->since);
    free(tracer->table);
    free(tracer->by_row);
    free(tracer->by_entry);
    free(tracer->marks);
    free(tracer);
}

static int tracer_init(kr_tracer *tracer, const kr_layout *layout, const kr_rows *rows) {
    int status = index_init(&tracer->index, layout, true);
    if (status != KR_OK) return status;
    size_t entries = (size_t)layout->entry_count, placements = (size_t)layout->placement_count;
    if (rows->groups < 1 || !within(rows->features, 0, rows->count)) return KR_BAD_ARGUMENT;
    for (size_t i = 0; i < 2 * entries; i++)
        if (!within(rows->of_entry[i], 0, rows->count - 1)) return KR_BAD_ARGUMENT;
    tracer->rows = *rows;
    tracer->rows.of_entry = malloc(2 * entries * sizeof *rows->of_entry);
    tracer->entries = malloc(placements * sizeof *tracer->entries);
    tracer->since = malloc(placements * sizeof *tracer->since);
    if (!(tracer->rows.of_entry && tracer->entries && tracer->since)) return KR_NO_MEMORY;
    memcpy(tracer->rows.of_entry, rows->of_entry, 2 * entries * sizeof *rows->of_entry);
    return KR_OK;
}

static int tracer_new(const kr_layout *layout, const kr_rows *rows, kr_tracer **out) {
    kr_tracer *tracer = calloc(1, sizeof *tracer);
    if (!tracer) return KR_NO_MEMORY;
    int status = tracer_init(tracer, layout, rows);
    if (status == KR_OK)
        *out = tracer;
    else
        tracer_free(tracer);
    return status;
}

/* ---- Boards ---- */

static bool boards_fit(const kr_tracer *tracer, const kr_boards *boards) {
    int64_t features = 0;
    for (int32_t i = 0; i < boards->count; i++) {
        if (!within(boards->to_move[i], 0, 1) || boards->feature_counts[i] < 0 ||
            !within(boards->phases[i], 0, (int64_t)GROUP * tracer->rows.groups - 1))
            return false;
        features += boards->feature_counts[i];
    }
    if (boards->count < 0 || features != boards->feature_total) return false;
    uint16_t top_feature = 0;
    for (int64_t i = 0; i < features; i++)
        if ((uint16_t)boards->features[i] > top_feature)
            top_feature = (uint16_t)boards->features[i];
    return (!features || top_feature < min_int(tracer->rows.features, INT16_MAX)) &&
           largest_content(boards, tracer->index.cell_count) <=
               (tracer->index.playable_step ? 3 : 2);
}

KR_INLINE bool in_group(const kr_boards *boards, int32_t number, int group) {
    return boards->phases[number] / GROUP == group;
}

KR_INLINE int lane_of(const kr_boards *boards, int32_t number) {
    return GROUP * boards->to_move[number] + boards->phases[number] % GROUP;
}

/* Moves `first` on to the next board in the group, and `end` past the last board of that game.
 * False if there is no such board. */
KR_INLINE bool next_game(const kr_boards *boards, int group, int32_t *first, int32_t *end) {
    for (*first = *end; *first < boards->count && !in_group(boards, *first, group);) ++*first;
    for (*end = *first; *end < boards->count && boards->games[*end] == boards->games[*first];)
        ++*end;
    return *first < boards->count;
}

KR_INLINE size_t feature_row(const kr_rows *rows, int feature) {
    return (size_t)(rows->count - rows->features + feature);
}

/* ---- The walk ---- */

enum { CACHED_ROWS = 1 << 16 }; /* with more, a walk waits on memory unless it prefetches */

/* A walk reaches an entry's numbers through its two rows, or in an array by entry. Such an array
 * takes one access where the rows take four, but it must be filled or emptied for each batch.
 *
 * The forward passes give the same sums. Backward, a dense step goes by entry. A sparse one goes by
 * row, and marks the phases in which a board had the row: not those where a placement merely passed
 * through it between two boards, whose gradient is zero but for rounding. */
typedef enum { FORWARD_BY_ROW, FORWARD_BY_ENTRY, DENSE, SPARSE } Pass;

typedef struct {
    /* Forward, the board's sums. Backward, the errors of this board and the game's later ones,
     * which each new entry gains and each old one loses. */
    Sides lanes;
    const Row *weights; /* forward: the group's */
    uint8_t
        *lanes_since; /* SPARSE: for each board, the lanes of those walked from it on, as bits */
} Walk;

KR_INLINE void clear_board(kr_tracer *tracer) {
    memcpy(tracer->entries, tracer->index.offsets,
           (size_t)tracer->index.placement_count * sizeof *tracer->entries);
    memset(tracer->board, 0, (size_t)tracer->index.cell_count);
}

/* Notes the lanes in which boards had an entry. */
KR_INLINE void mark_entry(const int32_t *rows, uint8_t *marks, size_t entry, int lanes) {
    marks[rows[2 * entry]] |= (uint8_t)(TOUCHED | (lanes & ALL_PHASES));
    marks[rows[2 * entry + 1]] |= (uint8_t)(TOUCHED | lanes >> GROUP);
}

KR_INLINE void walk_cell(kr_tracer *tracer, Walk *walk, int32_t number, int cell, int step,
                         Pass pass) {
    const PatternIndex *index = &tracer->index;
    const Occurrence *occurrence = index->occurrences + index->first_occurrence[cell];
    const Occurrence *end = index->occurrences + index->first_occurrence[cell + 1];
    /* Local copies stay in registers, which the tracer's fields cannot across these stores. */
    const int32_t *rows = tracer->rows.of_entry;
    uint32_t *entries = tracer->entries;
    int32_t *since = tracer->since;
    Row *by_row = tracer->by_row;
    Sides *table = tracer->table, *by_entry = tracer->by_entry;
    uint8_t *marks = tracer->marks;
    if ((pass == FORWARD_BY_ROW || pass == SPARSE) && tracer->rows.count > CACHED_ROWS)
        for (const Occurrence *ahead = occurrence; ahead < end; ahead++) {
            size_t now = entries[ahead->placement] + (uint32_t)(step * ahead->power);
            __builtin_prefetch((pass == SPARSE ? by_row : walk->weights) + rows[2 * now]);
        }
    for (; occurrence < end; occurrence++) {
        size_t placement = occurrence->placement, old = entries[placement];
        size_t now = entries[placement] = (uint32_t)old + (uint32_t)(step * occurrence->power);
        if (pass == FORWARD_BY_ENTRY) {
            walk->lanes.all += table[now].all - table[old].all;
        } else if (pass == FORWARD_BY_ROW) {
            for (size_t side = 0; side < 2; side++)
                walk->lanes.by_side[side] +=
                    walk->weights[rows[2 * now + side]] - walk->weights[rows[2 * old + side]];
        } else if (pass == DENSE) {
            by_entry[now].all += walk->lanes.all;
            by_entry[old].all -= walk->lanes.all;
        } else {
            for (size_t side = 0; side < 2; side++) {
                by_row[rows[2 * now + side]] += walk->lanes.by_side[side];
                by_row[rows[2 * old + side]] -= walk->lanes.by_side[side];
            }
            mark_entry(rows, marks, old, walk->lanes_since[since[placement]]);
            since[placement] = number;
        }
    }
}

KR_INLINE void walk_board(kr_tracer *tracer, Walk *walk, const kr_boards *boards, int32_t number,
                          Pass pass) {
    int area = tracer->index.cell_count, changed[KR_MAX_CELLS + 1];
    const int8_t *board = boards->cells + (size_t)number * (size_t)area;
    int8_t *before = tracer->board;
    int count = changed_cells(board, before, area, changed);
    for (int i = 0; i < count; i++) {
        int cell = changed[i];
        walk_cell(tracer, walk, number, cell, board[cell] - before[cell], pass);
        before[cell] = board[cell];
    }
}

/* ---- Forward ---- */

KR_INLINE void sum_group(kr_tracer *tracer, const kr_boards *boards, const Row *weights, int group,
                         float *sums, Pass pass) {
    const PatternIndex *index = &tracer->index;
    const int32_t *rows = tracer->rows.of_entry;
    for (size_t entry = 0; pass == FORWARD_BY_ENTRY && entry < (size_t)index->entry_count; entry++)
        for (size_t side = 0; side < 2; side++)
            tracer->table[entry].by_side[side] = weights[rows[2 * entry + side]];
    Sides empty = {0};
    for (int i = 0; i < index->placement_count; i++)
        for (size_t side = 0; side < 2; side++)
            empty.by_side[side] += weights[rows[2 * (size_t)index->offsets[i] + side]];
    for (int32_t first, end = 0; next_game(boards, group, &first, &end);) {
        Walk walk = {.lanes = empty, .weights = weights};
        clear_board(tracer);
        for (int32_t i = first; i < end; i++) {
            if (!in_group(boards, i, group)) continue;
            walk_board(tracer, &walk, boards, i, pass);
            Sides lanes = walk.lanes; /* indexing the walk's own would keep them in memory */
            sums[i] = lanes.all[lane_of(boards, i)];
        }
    }
}

/* A copy by entry pays if the walk reads each entry a few times, at one changed cell a board. */
static bool copy_pays(const kr_tracer *tracer, const kr_boards *boards) {
    const PatternIndex *index = &tracer->index;
    int64_t reads = 2 * (int64_t)boards->count * index->first_occurrence[index->cell_count];
    return reads / index->cell_count > 4 * (int64_t)index->entry_count * tracer->rows.groups;
}

static int tracer_sums(kr_tracer *tracer, const kr_boards *boards, const float *weights,
                       float *sums) {
    const kr_rows *rows = &tracer->rows;
    if (!boards_fit(tracer, boards)) return KR_BAD_ARGUMENT;
    bool copies = copy_pays(tracer, boards);
    if (copies && !tracer->table) {
        tracer->table = zeroed((size_t)tracer->index.entry_count * sizeof(Sides));
        if (!tracer->table) return KR_NO_MEMORY;
    }
    for (int group = 0; group < rows->groups; group++) {
        const Row *own = (const Row *)weights + (ptrdiff_t)group * rows->count;
        if (copies)
            sum_group(tracer, boards, own, group, sums, FORWARD_BY_ENTRY);
        else
            sum_group(tracer, boards, own, group, sums, FORWARD_BY_ROW);
    }
    const int16_t *feature = boards->features;
    for (int32_t i = 0; i < boards->count; i++) {
        const Row *own =
            (const Row *)weights + (ptrdiff_t)(boards->phases[i] / GROUP) * rows->count;
        float sum = sums[i];
        for (int j = 0; j < boards->feature_counts[i]; j++)
            sum += own[feature_row(rows, *feature++)][boards->phases[i] % GROUP];
        sums[i] = sum;
    }
    return KR_OK;
}

/* ---- Backward ---- */

/* The error of a board in its own lane. */
KR_INLINE Floats error_lanes(const kr_boards *boards, const float *errors, int32_t number) {
    FloatBits own = (FloatBits){0, 1, 2, 3, 4, 5, 6, 7} == lane_of(boards, number);
    return floats_pick(own, floats_of(errors[number]), floats_of(0));
}

/* Walks the group's boards of one game, and returns the sum of their errors. */
KR_INLINE Floats walk_game(kr_tracer *tracer, const kr_boards *boards, const float *errors,
                           int group, int32_t first, int32_t end, uint8_t *lanes_since, Pass pass) {
    const PatternIndex *index = &tracer->index;
    Walk walk = {.lanes_since = lanes_since};
    clear_board(tracer);
    if (pass == SPARSE) {
        memset(lanes_since + first, 0, (size_t)(end - first));
        for (int i = 0, count = index->placement_count; i < count; i++) tracer->since[i] = first;
    }
    for (int32_t i = first; i < end; i++)
        if (in_group(boards, i, group)) walk.lanes.all += error_lanes(boards, errors, i);
    Floats total = walk.lanes.all;
    for (int32_t i = first; i < end; i++) {
        if (!in_group(boards, i, group)) continue;
        walk_board(tracer, &walk, boards, i, pass);
        walk.lanes.all -= error_lanes(boards, errors, i);
        uint8_t lane = (uint8_t)(1 << lane_of(boards, i));
        for (int32_t j = i; pass == SPARSE && j >= first && !(lanes_since[j] & lane); j--)
            lanes_since[j] |= lane;
    }
    for (int i = 0; pass == SPARSE && i < index->placement_count; i++)
        if (tracer->entries[i] != index->offsets[i])
            mark_entry(tracer->rows.of_entry, tracer->marks, tracer->entries[i],
                       lanes_since[tracer->since[i]]);
    return total;
}

/* Collects a group's gradient in `by_row`. */
KR_INLINE void collect(kr_tracer *tracer, const kr_boards *boards, const float *errors, int group,
                       uint8_t *lanes_since, Pass pass) {
    const PatternIndex *index = &tracer->index;
    const int32_t *rows = tracer->rows.of_entry;
    Sides total = {0};
    for (int32_t first, end = 0; next_game(boards, group, &first, &end);)
        total.all += walk_game(tracer, boards, errors, group, first, end, lanes_since, pass);

    for (int i = 0; i < index->placement_count; i++) {
        size_t empty = index->offsets[i];
        if (pass == DENSE) {
            tracer->by_entry[empty].all += total.all;
        } else {
            for (size_t side = 0; side < 2; side++)
                tracer->by_row[rows[2 * empty + side]] += total.by_side[side];
            mark_entry(rows, tracer->marks, empty, UINT8_MAX);
        }
    }
    for (size_t entry = 0; pass == DENSE && entry < (size_t)index->entry_count; entry++) {
        for (size_t side = 0; side < 2; side++)
            tracer->by_row[rows[2 * entry + side]] += tracer->by_entry[entry].by_side[side];
        tracer->by_entry[entry].all = floats_of(0);
    }

    const int16_t *features = boards->features;
    for (int32_t i = 0; i < boards->count; features += boards->feature_counts[i++]) {
        int phase = boards->phases[i] % GROUP;
        for (int j = 0; in_group(boards, i, group) && j < boards->feature_counts[i]; j++) {
            size_t row = feature_row(&tracer->rows, features[j]);
            tracer->by_row[row][phase] += errors[i];
            if (pass == SPARSE) tracer->marks[row] |= (uint8_t)(TOUCHED | 1 << phase);
        }
    }
}

/* ---- The step ---- */

/* Steps the phases of a row whose bits are set, and zeroes its gradient. */
KR_INLINE void step_row(Row *weight, Row *moment, Row *gradient, int phases, kr_adagrad rule) {
    Row new_moment = rule.moment_decay * *moment + *gradient * *gradient;
    Row size = (Row)((FloatBits4)*weight & INT32_MAX), root = new_moment + 1;
    for (int i = 0; i < GROUP; i++) root[i] = sqrtf(root[i]);
    Row stepped = *weight + rule.rate * (rule.min_scale + size) * *gradient / root;
    Row limit = (Row){0} + rule.limit;
    stepped = floats4_pick(stepped > limit, limit, floats4_pick(stepped < -limit, -limit, stepped));
    FloatBits4 chosen = ((FloatBits4){1, 2, 4, 8} & phases) != 0;
    *weight = floats4_pick(chosen, stepped, *weight);
    *moment = floats4_pick(chosen, new_moment, *moment);
    *gradient = (Row){0};
}

/* Touched rows are too scattered for a branch to predict, so each chunk's are listed first. */
static void step_marked(kr_tracer *tracer, Row *weights, Row *moments, kr_adagrad rule) {
    enum { CHUNK = 1024 };
    uint8_t *marks = tracer->marks;
    Row *by_row = tracer->by_row;
    for (int first = 0; first < tracer->rows.count; first += CHUNK) {
        int touched[CHUNK], count = 0, end = min_int(first + CHUNK, tracer->rows.count);
        for (int eight = first; eight < end; eight += 8) {
            if (!memcmp(marks + eight, (uint8_t[8]){0}, 8)) continue;
            for (int row = eight; row < eight + 8; row++) {
                touched[count] = row;
                count += marks[row] / TOUCHED;
            }
        }
        for (int i = 0; i < count; i++) {
            int row = touched[i];
            step_row(weights + row, moments + row, by_row + row, marks[row], rule);
            marks[row] = 0;
        }
    }
}

/* A tracer that only sums does without these arrays, so the first step makes them. */
static bool make_gradients(kr_tracer *tracer, bool sparse) {
    size_t rows = (size_t)tracer->rows.count, entries = (size_t)tracer->index.entry_count;
    if (!tracer->by_row) tracer->by_row = zeroed(rows * sizeof(Row));
    if (sparse && !tracer->marks) tracer->marks = zeroed(rows);
    if (!sparse && !tracer->by_entry) tracer->by_entry = zeroed(entries * sizeof(Sides));
    return tracer->by_row && (sparse ? tracer->marks != NULL : tracer->by_entry != NULL);
}

static int tracer_step(kr_tracer *tracer, const kr_boards *boards, const float *errors,
                       kr_adagrad rule, float *weights, float *moments) {
    size_t count = (size_t)tracer->rows.count;
    if (!boards_fit(tracer, boards)) return KR_BAD_ARGUMENT;
    if (!make_gradients(tracer, rule.sparse)) return KR_NO_MEMORY;
    uint8_t *lanes_since = malloc((size_t)boards->count + 1);
    if (!lanes_since) return KR_NO_MEMORY;
    Row *weight = (Row *)weights, *moment = (Row *)moments;
    for (int group = 0; group < tracer->rows.groups; group++, weight += count, moment += count) {
        if (rule.sparse) {
            collect(tracer, boards, errors, group, lanes_since, SPARSE);
            step_marked(tracer, weight, moment, rule);
        } else {
            collect(tracer, boards, errors, group, lanes_since, DENSE);
            for (size_t row = 0; row < count; row++)
                step_row(weight + row, moment + row, tracer->by_row + row, ALL_PHASES, rule);
        }
    }
    free(lanes_since);
    return KR_OK;
}
