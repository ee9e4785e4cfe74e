/* An alpha-beta player: its threads and their memory, and one whole search. */
#pragma once

#include "search/alphabeta/deepening.h"
#include "search/policy.h"

typedef struct {
    ThreadPool pool;
    SearchThread threads[]; /* the first owns the transposition table */
} AlphaBeta;

static void alphabeta_free(AlphaBeta *alphabeta) {
    for (int i = 0; i < alphabeta->pool.item_count; i++) {
        Search *search = &alphabeta->threads[i].search;
        position_destroy(&search->position);
        if (search->solver) solver_free(search->solver);
    }
    tt_destroy(&alphabeta->threads->search.tt);
    aligned_free(alphabeta);
}

/* A small table stays in the cache, so it grows with the work: from 16 kB to 32 MB. */
static int table_bits(const kr_player *player, int64_t spare_bytes) {
    if (player->method != KR_FULL) return 0;
    int bits = min_int(6 + 2 * max_int(player->depth, 2), 21);
    double nodes = player->seconds > 0 ? player->seconds * 4e6 : 1e18;
    if (player->nodes && (double)player->nodes < nodes) nodes = (double)player->nodes;
    while (bits > 10 && ((double)(1 << bits) > nodes || (int64_t)tt_bytes(bits) > spare_bytes))
        bits--;
    return bits;
}

static int alphabeta_new(const kr_game *game, const kr_player *player, AlphaBeta **out) {
    int count = player->threads;
    AlphaBeta *alphabeta = aligned_new(sizeof *alphabeta + (size_t)count * sizeof(SearchThread));
    if (!alphabeta) return KR_NO_MEMORY;
    pool_init(&alphabeta->pool, run_pass, alphabeta->threads, sizeof(SearchThread), count);

    int64_t memory = memory_limit(player), solver_bytes = (int64_t)count * MIN_SOLVER_BYTES;
    bool solves = player->method == KR_FULL && player->quiescence && solver_bytes < memory &&
                  uses_endgame_solver((const Game *)game, player);
    int bits = table_bits(player, memory - solves * solver_bytes);
    int status = tt_init(&alphabeta->threads->search.tt, bits) ? KR_OK : KR_NO_MEMORY;
    for (int i = 0; i < count && status == KR_OK; i++) {
        Search *search = &alphabeta->threads[i].search;
        search->player = *player;
        if (solves) search->solver = solver_new((const Game *)game, MIN_SOLVER_BYTES);
        status = solves && !search->solver ? KR_NO_MEMORY
                                           : position_init(&search->position, game, player);
    }
    if (status == KR_OK)
        *out = alphabeta;
    else
        alphabeta_free(alphabeta);
    return status;
}

static void alphabeta_search(AlphaBeta *alphabeta, const State *state, Budget budget,
                             Random *random, kr_choice *choice) {
    Search *first = &alphabeta->threads->search;
    const kr_player *player = &first->player;
    for (int i = 0; i < player->threads; i++) {
        Search *search = &alphabeta->threads[i].search;
        search->budget = budget;
        search->deferred = 0;
        position_load(&search->position, state, player);
    }

    /* Action values already look one ply ahead. */
    int model_plies = policy_meaning(&first->position) == ACTION_VALUES;
    int plies = player->depth - model_plies;
    int32_t moves[MAX_MOVES];
    if (player->extend && state_moves(state, moves) < player->extend) plies += 2;
    if (plies) {
        deepen(&alphabeta->pool, plies, random, choice);
        pool_join(&alphabeta->pool);
    } else {
        follow_policy(&first->position, player, random, choice);
        first->budget.nodes = 1;
    }
    if (choice->depth || !plies) choice->depth += model_plies;

    choice->nodes = choice->deferred = 0;
    for (int i = 0; i < player->threads; i++) {
        choice->nodes += alphabeta->threads[i].search.budget.nodes;
        choice->deferred += alphabeta->threads[i].search.deferred;
    }
    choice->helper_nodes = choice->nodes - first->budget.nodes;
}
