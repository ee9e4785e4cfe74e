/* The forward and backward passes of a shape network, from its table to its totals and its policy.
 * tests/reference/shapenet.py states both in NumPy.
 *
 * Forward, the accumulators follow the history, and each version notes which of its channels were
 * neither 0 nor at the top. Backward, the history runs in reverse. An accumulator then carries the
 * gradient of all its later versions, which each row gains as it is added and loses as it is
 * removed. So both passes cost as much as the changes, whatever the size of the board.
 *
 * Every code path adds the same numbers in the same order, so they agree to the last bit. */
#pragma once

#include "base/floats.h"
#include "training/shapenet/history.h"

enum { MAX_FLOAT_VECTORS = MAX_WIDTH / 8, PADDED_CELLS = (KR_MAX_CELLS + 7) / 8 * 8 };

#define BY_PASS_WIDTH(pass, function, ...)                                                         \
    ((pass)->vectors == 2   ? function(pass, __VA_ARGS__, 2)                                       \
     : (pass)->vectors == 4 ? function(pass, __VA_ARGS__, 4)                                       \
     : (pass)->vectors == 8 ? function(pass, __VA_ARGS__, 8)                                       \
                            : function(pass, __VA_ARGS__, 16))

/* A number for each cell, by the player to move. */
typedef union {
    float of[2][PADDED_CELLS];
    Floats vectors[2][PADDED_CELLS / 8];
} ByCell;

/* What the backward pass needs of a version. */
typedef struct {
    FloatBits active;  /* bit v of lane i is for channel 8 * v + i */
    float by_logit[2]; /* by mover: the gradient of its logit, over the boards that it lasted for */
} Version;

struct kr_shapenet_pass {
    History history;
    int vectors; /* in a row */
    bool has_policy;
    Floats policy[2][MAX_FLOAT_VECTORS];
    Buffer versions;       /* of Version: the history's */
    Buffer empty_versions; /* of Version: [game][accumulator] */
    int game_count;

    Floats sums[KR_MAX_CELLS * MAX_FLOAT_VECTORS]; /* [accumulator][vector]; backward, gradients */
    Floats empty_sums[KR_MAX_CELLS * MAX_FLOAT_VECTORS];
    Version *current[KR_MAX_CELLS];
    ByCell logits, empty_logits, by_logit;
};

static void shapenet_pass_free(kr_shapenet_pass *pass) {
    history_destroy(&pass->history);
    aligned_free(pass->versions.items);
    aligned_free(pass->empty_versions.items);
    aligned_free(pass);
}

static int shapenet_pass_new(const kr_shapenet_layout *layout, const int32_t *pair_of_entry,
                             int32_t pair_count, kr_shapenet_pass **out) {
    kr_shapenet_pass *pass = aligned_new(sizeof *pass);
    if (!pass) return KR_NO_MEMORY;
    pass->vectors = layout->channels / 4;
    int status = history_init(&pass->history, layout, pair_of_entry, pair_count);
    if (status == KR_OK)
        *out = pass;
    else
        shapenet_pass_free(pass);
    return status;
}

static int shapenet_trace(kr_shapenet_pass *pass, const kr_boards *boards, int32_t *pairs) {
    pass->game_count = 0;
    int status = history_trace(&pass->history, boards);
    if (status != KR_OK) return status;
    memcpy(pairs, pass->history.pair_of_slot, (size_t)pass->history.slot_count * sizeof *pairs);
    return pass->history.slot_count;
}

/* ---- Forward ---- */

KR_INLINE Floats activations_of(Floats sums) {
    return floats_clip(sums, (float)KR_SHAPENET_TOP / KR_SHAPENET_UNIT);
}

/* Starts a version of an accumulator, and adds its activations to the totals. */
KR_INLINE void open_version(kr_shapenet_pass *pass, int accumulator, Version *version,
                            Floats *totals, int vectors) {
    const Floats *sums = pass->sums + accumulator * vectors;
    FloatBits active = {0};
    Floats products[2] = {{0}, {0}};
    for (int v = 0; v < vectors; v++) {
        Floats channels = activations_of(sums[v]);
        totals[v] += channels;
        active |= floats_equal(channels, sums[v]) & (1 << v);
        for (int mover = 0; mover < 2 && pass->has_policy; mover++)
            products[mover] += channels * pass->policy[mover][v];
    }
    (pass->current[accumulator] = version)->active = active;
    for (int mover = 0; mover < 2 && pass->has_policy; mover++)
        pass->logits.of[mover][accumulator] = floats_sum(products[mover]);
}

/* Ends the version, takes its activations from the totals, and adds to the policy's gradient. */
KR_INLINE void close_version(kr_shapenet_pass *pass, int accumulator, Floats *totals,
                             Floats by_policy[2][MAX_FLOAT_VECTORS], int vectors) {
    const Floats *sums = pass->sums + accumulator * vectors;
    float by_logit[2];
    for (int mover = 0; mover < 2; mover++) {
        by_logit[mover] = pass->by_logit.of[mover][accumulator];
        pass->current[accumulator]->by_logit[mover] = by_logit[mover];
        pass->by_logit.of[mover][accumulator] = 0;
    }
    for (int v = 0; v < vectors; v++) {
        Floats channels = activations_of(sums[v]);
        totals[v] -= channels;
        for (int mover = 0; mover < 2 && pass->has_policy; mover++)
            by_policy[mover][v] += channels * by_logit[mover];
    }
}

/* Takes a softmax over the empty cells, adds `weight` times the gradient of the logarithm of the
 * chance of `move` to the logits' gradients, and gives that chance. */
KR_NOINLINE float learn_move(kr_shapenet_pass *pass, const int8_t *board, int mover, int move,
                             float weight) {
    int area = pass->history.index.cell_count, vectors = (area + 7) / 8;
    union {
        float of[PADDED_CELLS];
        Floats vectors[PADDED_CELLS / 8];
    } shares;
    shares.vectors[vectors - 1] = floats_of(0);
    for (int cell = 0; cell < area; cell++) shares.of[cell] = board[cell] == 0;
    Floats sums = {0};
    for (int v = 0; v < vectors; v++)
        sums += shares.vectors[v] *= floats_exp(pass->logits.vectors[mover][v]);
    float scale = 1 / floats_sum(sums);
    for (int v = 0; v < vectors; v++)
        pass->by_logit.vectors[mover][v] -= shares.vectors[v] * scale * weight;
    pass->by_logit.of[mover][move] += weight;
    return shares.of[move] * scale;
}

KR_INLINE void forward_games(kr_shapenet_pass *pass, const kr_boards *boards,
                             const LooseFloats *table, const kr_shapenet_policy *policy,
                             LooseFloats *all_totals, int vectors) {
    const History *history = &pass->history;
    const Step *steps = history->steps.items;
    const Change *changes = history->changes.items;
    const int32_t *owners = history->versions.items;
    Version *versions = pass->versions.items, *empty_versions = pass->empty_versions.items;
    int count = history->accumulator_count, area = history->index.cell_count;
    size_t bytes = (size_t)count * vectors * sizeof(Floats);
    Floats totals[MAX_FLOAT_VECTORS] = {0}, by_policy[2][MAX_FLOAT_VECTORS] = {0};

    memset(pass->empty_sums, 0, bytes);
    for (int i = 0; i < history->index.placement_count; i++)
        for (int v = 0; v < vectors; v++)
            pass->empty_sums[history->accumulators[i] * vectors + v] +=
                table[history->empty_slots[i] * (size_t)vectors + v];
    for (int n = 0; n < history->board_count; n++) {
        if (steps[n].starts_game) {
            memcpy(pass->sums, pass->empty_sums, bytes);
            for (int v = 0; v < vectors; v++) totals[v] = floats_of(0);
            for (int a = 0; a < count; a++)
                open_version(pass, a, empty_versions++, totals, vectors);
            for (int v = 0; v < vectors; v++) totals[v] = floats_of(0);
        }
        int first = steps[n].first_version, end = steps[n + 1].first_version;
        for (int i = first; i < end; i++)
            close_version(pass, owners[i], totals, by_policy, vectors);
        for (int i = steps[n].first_change; i < steps[n + 1].first_change; i++) {
            Floats *sums = pass->sums + changes[i].accumulator * vectors;
            const LooseFloats *added = table + changes[i].added * (size_t)vectors;
            const LooseFloats *removed = table + changes[i].removed * (size_t)vectors;
            for (int v = 0; v < vectors; v++) sums[v] += added[v] - removed[v];
        }
        for (int i = first; i < end; i++)
            open_version(pass, owners[i], versions + i, totals, vectors);
        for (int v = 0; v < vectors; v++) all_totals[(size_t)n * vectors + v] = totals[v];
        if (policy && policy->moves[n] >= 0)
            policy->chances[n] = learn_move(pass, boards->cells + (size_t)n * area,
                                            boards->to_move[n], policy->moves[n], policy->weight);
        if (n + 1 == history->board_count || steps[n + 1].starts_game)
            for (int a = 0; a < count; a++) close_version(pass, a, totals, by_policy, vectors);
    }
    for (int mover = 0; policy && mover < 2; mover++)
        memcpy(policy->gradient + mover * 8 * vectors, by_policy[mover], vectors * sizeof(Floats));
}

static bool moves_fit(const History *history, const kr_boards *boards, const int32_t *moves) {
    int area = history->index.cell_count;
    for (int n = 0; n < boards->count; n++)
        if (moves[n] >= 0 && (moves[n] >= area || boards->cells[(size_t)n * area + moves[n]] ||
                              !within(boards->to_move[n], 0, 1)))
            return false;
    return history->accumulator_count == area;
}

static int shapenet_forward(kr_shapenet_pass *pass, const kr_boards *boards, const float *table,
                            const kr_shapenet_policy *policy, float *totals) {
    const History *history = &pass->history;
    const Step *steps = history->steps.items;
    if (!steps || boards->count != history->board_count ||
        (policy && !moves_fit(history, boards, policy->moves)))
        return KR_BAD_ARGUMENT;
    size_t games = pass->game_count = 0;
    for (int n = 0; n < boards->count; n++) games += steps[n].starts_game;
    if (!reserve(&pass->versions, steps[boards->count].first_version * sizeof(Version), false) ||
        !reserve(&pass->empty_versions, games * history->accumulator_count * sizeof(Version),
                 false))
        return KR_NO_MEMORY;
    pass->has_policy = policy;
    for (int mover = 0; policy && mover < 2; mover++)
        memcpy(pass->policy[mover], policy->weights + mover * 8 * pass->vectors,
               pass->vectors * sizeof(Floats));
    BY_PASS_WIDTH(pass, forward_games, boards, (const LooseFloats *)table, policy,
                  (LooseFloats *)totals);
    pass->game_count = (int)games;
    return KR_OK;
}

/* ---- Backward ---- */

/* Adds a version's gradient to its accumulator's. `from` and `until` are the sums of the totals'
 * gradients from the version's first board on, and from the board after its last. */
KR_INLINE void back_through(const kr_shapenet_pass *pass, const Version *version,
                            const LooseFloats *from, const LooseFloats *until, Floats *gradient,
                            int vectors) {
    for (int v = 0; v < vectors; v++) {
        Floats slope = from[v] - until[v];
        if (pass->has_policy)
            slope += version->by_logit[0] * pass->policy[0][v] +
                     version->by_logit[1] * pass->policy[1][v];
        gradient[v] += (Floats)((FloatBits)slope & -(version->active >> v & 1));
    }
}

KR_INLINE void backward_games(kr_shapenet_pass *pass, LooseFloats *by_totals, LooseFloats *by_table,
                              int vectors) {
    static const LooseFloats NOTHING[MAX_FLOAT_VECTORS];
    const History *history = &pass->history;
    const Step *steps = history->steps.items;
    const Change *changes = history->changes.items;
    const int32_t *owners = history->versions.items;
    int count = history->accumulator_count;
    const Version *versions = pass->versions.items;
    const Version *empty_versions =
        (Version *)pass->empty_versions.items + pass->game_count * count;
    size_t bytes = (size_t)count * vectors * sizeof(Floats);
    const LooseFloats *until[KR_MAX_CELLS];

    memset(pass->empty_sums, 0, bytes);
    memset(by_table, 0, (size_t)history->slot_count * vectors * sizeof(Floats));
    for (int n = history->board_count - 1; n >= 0; n--) {
        LooseFloats *from = by_totals + (size_t)n * vectors;
        if (n + 1 == history->board_count || steps[n + 1].starts_game) {
            memset(pass->sums, 0, bytes);
            for (int a = 0; a < count; a++) until[a] = NOTHING;
        } else {
            for (int v = 0; v < vectors; v++) from[v] += from[vectors + v];
        }
        for (int i = steps[n].first_version; i < steps[n + 1].first_version; i++) {
            int a = owners[i];
            back_through(pass, versions + i, from, until[a], pass->sums + a * vectors, vectors);
            until[a] = from;
        }
        for (int i = steps[n].first_change; i < steps[n + 1].first_change; i++) {
            const Floats *gradient = pass->sums + changes[i].accumulator * vectors;
            LooseFloats *added = by_table + changes[i].added * (size_t)vectors;
            LooseFloats *removed = by_table + changes[i].removed * (size_t)vectors;
            for (int v = 0; v < vectors; v++) added[v] += gradient[v], removed[v] -= gradient[v];
        }
        if (!steps[n].starts_game) continue;
        empty_versions -= count;
        for (int a = 0; a < count; a++) /* the totals leave out the empty board's activations */
            back_through(pass, empty_versions + a, NOTHING, until[a], pass->sums + a * vectors,
                         vectors);
        for (int i = 0; i < count * vectors; i++) pass->empty_sums[i] += pass->sums[i];
    }
    for (int i = 0; i < history->index.placement_count; i++)
        for (int v = 0; v < vectors; v++)
            by_table[history->empty_slots[i] * (size_t)vectors + v] +=
                pass->empty_sums[history->accumulators[i] * vectors + v];
}

static int shapenet_backward(kr_shapenet_pass *pass, float *by_totals, float *by_table) {
    if (!pass->game_count) return KR_BAD_ARGUMENT;
    BY_PASS_WIDTH(pass, backward_games, (LooseFloats *)by_totals, (LooseFloats *)by_table);
    return KR_OK;
}
