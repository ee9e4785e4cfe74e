/* An alpha-beta player: its threads and their memory, and one whole search. */
#pragma once

#include "search/alphabeta/advice.h"
#include "search/alphabeta/deepening.h"
#include "search/policy.h"

typedef struct {
    ThreadPool pool;
    kr_view last_root;
    SearchThread threads[]; /* the first owns the transposition table */
} AlphaBeta;

static void alphabeta_free(AlphaBeta *alphabeta) {
    for (int i = 0; i < alphabeta->pool.item_count; i++)
        search_destroy(&alphabeta->threads[i].search);
    tt_destroy(&alphabeta->threads->search.tt);
    aligned_free(alphabeta);
}

/* Unless the player sizes it, the table grows with the work, since a small one stays in the cache:
 * from 16 kB to 32 MB. */
static size_t table_bytes_for(const kr_player *player, int64_t spare_bytes) {
    if (player->method != KR_FULL) return 0;
    double nodes = ldexp(1, min_int(6 + 2 * max_int(player->depth, 2), 21));
    if (player->seconds > 0) nodes = fmin(nodes, player->seconds * 4e6);
    if (player->nodes) nodes = fmin(nodes, (double)player->nodes);
    int64_t by_default = (int64_t)fmax(nodes, 1024) * (int64_t)sizeof(TtSlot);
    return (size_t)min_int64(player->hash ? player->hash : by_default, spare_bytes);
}

static int alphabeta_new(const kr_game *game, const kr_player *player, AlphaBeta **out) {
    int count = player->threads;
    AlphaBeta *alphabeta = aligned_new(sizeof *alphabeta + (size_t)count * sizeof(SearchThread));
    if (!alphabeta) return KR_NO_MEMORY;
    pool_init(&alphabeta->pool, run_pass, alphabeta->threads, sizeof(SearchThread), count);

    int64_t memory = memory_limit(player), solver_bytes = (int64_t)count * MIN_SOLVER_BYTES;
    bool solves = player->method == KR_FULL && player->quiescence && solver_bytes < memory &&
                  uses_endgame_solver((const Game *)game, player);
    Search *first = &alphabeta->threads->search;
    int64_t spare = memory - solves * solver_bytes;
    bool caches = GAME_TRUSTS_VALUES && (player->reductions || solves);
    int64_t for_values = caches * min_int64(spare / 3 / count, MAX_VALUE_CACHE_BYTES);
    size_t table_bytes = table_bytes_for(player, spare - count * for_values);
    int64_t cache_bytes = caches ? min_int64(for_values, (int64_t)table_bytes / 2) : -1;
    int status = tt_init(&first->tt, table_bytes) ? KR_OK : KR_NO_MEMORY;
    for (int i = 0; i < count && status == KR_OK; i++) {
        Search *search = &alphabeta->threads[i].search;
        status = solves && !add_solver(search, first, game, MIN_SOLVER_BYTES)
                     ? KR_NO_MEMORY
                     : search_init(search, game, player, cache_bytes);
    }
    if (status == KR_OK)
        *out = alphabeta;
    else
        alphabeta_free(alphabeta);
    return status;
}

/* So that a search owes nothing to earlier ones, except that with `reuse` the transposition table
 * lasts while one side goes on through a game. Some evaluators depend on which side is searching.
 */
static void ready_tables(AlphaBeta *alphabeta, kr_view root) {
    Search *first = &alphabeta->threads->search;
    kr_view last = alphabeta->last_root;
    bool reuses = first->player.reuse && root.to_move == last.to_move && root.plies > last.plies;
    if (reuses)
        tt_age(&first->tt);
    else
        tt_clear(&first->tt);
    alphabeta->last_root = root;
    for (int i = 0; i < first->player.threads; i++) {
        Search *search = &alphabeta->threads[i].search;
        search->tt = first->tt;
        if (!reuses) value_cache_clear(&search->values);
        clear_killers_and_history(search, search->solver ? KR_MAX_PLY - 1
                                                         : search->player.depth + QUIESCENCE_PLIES);
        if (search->solver) solver_clear(search->solver);
    }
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
    int solving = node_plies_to_solve(&first->position.node);
    if (first->solver && solving <= player->solve) plies = max_int(plies, solving);
    if (plies) {
        if (player->method == KR_FULL) ready_tables(alphabeta, state_view(state));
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
