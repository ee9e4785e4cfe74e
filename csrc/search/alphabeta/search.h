/* What one thread of an alpha-beta search works with. */
#pragma once

#include "search/alphabeta/value_cache.h"
#include "search/position.h"
#include "search/transposition.h"

enum { CLAIMS = 4096 };

/* What the threads share during one pass over the root, beside the transposition table. */
typedef struct {
    kr_stop pass_done;
    _Atomic uint32_t claims[CLAIMS]; /* ABDADA: the moves being searched, by their hashes */
    atomic_int next_move;            /* root splitting: the next to be handed out */
    _Atomic int32_t best_score;      /* root splitting: the best so far */
} SharedPass;

typedef struct {
    kr_player player;
    Budget budget;
    TranspositionTable tt; /* the slots are shared */
    ValueCache values;  /* it has slots if trusts_values holds, or would for the solver's advisor */
    SharedPass *shared; /* NULL while it works alone */
    int64_t deferred;   /* moves that it put off because another thread had them */
    int deepest_ply;    /* that quiescence may reach; 0 when it is off */
    Position position;
    Solver *solver; /* NULL where the search may not look past its horizon */
    int32_t killers[KR_MAX_PLY][2];
    int32_t history[2][HISTORY_SIZE]; /* by mover */
    /* The principal variation from ply p is pv[p][p] up to pv[p][pv_ends[p] - 1]. */
    int pv_ends[KR_MAX_PLY + 1];
    int32_t pv[KR_MAX_PLY + 1][KR_MAX_PLY];
} Search;

static inline void search_destroy(Search *search) {
    position_destroy(&search->position);
    value_cache_destroy(&search->values);
    if (search->solver) solver_free(search->solver);
}

KR_INLINE bool trusts_values(const kr_player *player) {
    return GAME_TRUSTS_VALUES && player->reductions;
}

/* `search` must be zeroed, and needs search_destroy even after a failure. Where values are
 * trusted it gets a cache of them, unless `cache_bytes` is negative. */
static int search_init(Search *search, const kr_game *game, const kr_player *player,
                       int64_t cache_bytes) {
    search->player = *player;
    if (GAME_TRUSTS_VALUES && cache_bytes >= 0 &&
        !value_cache_init(&search->values, (size_t)cache_bytes))
        return KR_NO_MEMORY;
    return position_init(&search->position, game, player);
}

/* A score in units of which `unit` stands for tanh(1), and no further from 0 than `most`. */
KR_INLINE int32_t rescaled(const Search *search, int32_t score, int32_t unit, int32_t most) {
    int64_t units = (int64_t)score * unit / search->player.scale;
    return units < -most ? -most : (int32_t)min_int64(units, most);
}

/* The static evaluation, for the side to move. */
KR_INLINE int32_t search_value(Search *search) {
    if (!trusts_values(&search->player)) return position_value(&search->position);
    uint64_t key = node_hash(&search->position.node);
    int32_t value = cached_value(&search->values, key);
    if (value == NO_VALUE)
        cache_value(&search->values, key, value = position_value(&search->position));
    return value;
}

/* The window of one node, and the best of the moves tried there so far. */
typedef struct {
    int32_t alpha, beta, score, move;
    int tried;
    int32_t shortfall; /* how far the next move's static value is below alpha, if that is known */
} Best;

KR_INLINE Best no_best(int32_t alpha, int32_t beta) {
    return (Best){alpha, beta, -INFINITE, KR_NO_MOVE, 0, 0};
}

KR_INLINE void clear_pv(Search *search) {
    search->pv_ends[search->position.ply] = search->position.ply;
}

/* This ply's principal variation becomes `move`, and then the one just found below it. */
KR_INLINE void update_pv(Search *search, int32_t move) {
    int ply = search->position.ply, end = search->pv_ends[ply + 1];
    search->pv[ply][ply] = move;
    for (int i = ply + 1; i < end; i++) {
        search->pv[ply][i] = search->pv[ply + 1][i];
        KEEP_SCALAR(i);
    }
    search->pv_ends[ply] = end;
}

/* Takes a move's score. Says whether the node is finished, by a beta cutoff or a halt. */
KR_INLINE bool update_best(Search *search, Best *best, int32_t move, int32_t score) {
    if (search->budget.halted) return true;
    ASSERT(within(score, -KR_WIN, KR_WIN));
    if (score > best->score) best->score = score, best->move = move;
    if (score > best->alpha) best->alpha = score, update_pv(search, move);
    return score >= best->beta;
}
