/* A player's search as a whole: its memory, its threads, and the method that it moves by. */
#pragma once

#include "search/deepening.h"
#include "search/mcts.h"
#include "search/policy.h"

typedef struct {
    int threads;
    Tree *trees; /* one for each thread of a tree search */
    Worker workers[];
} Engine;

static void search_free(void *handle) {
    Engine *engine = handle;
    for (int i = 0; i < engine->threads; i++) {
        walker_destroy(&engine->workers[i].search.walker);
        if (engine->trees) tree_destroy(engine->trees + i);
#ifdef SOLVES_ENDGAMES
        if (engine->workers[i].search.solver) solver_free(engine->workers[i].search.solver);
#endif
    }
    table_destroy(&engine->workers->search.table);
    free(engine->trees);
    free(engine);
}

/* A small table stays in the cache, so it grows with the work: from 16 kB to 32 MB. */
static int table_bits(const kr_player *player) {
    if (player->method != KR_FULL) return 0;
    int bits = min_int(6 + 2 * max_int(player->depth, 2), 21);
    double nodes = player->seconds > 0 ? player->seconds * 4e6 : 1e18;
    if (player->nodes && (double)player->nodes < nodes) nodes = (double)player->nodes;
    while (bits > 10 && (double)(1 << bits) > nodes) bits--;
    return bits;
}

static bool equip(Search *search, Tree *tree, const Game *game, const kr_player *player) {
    (void)game;
    search->player = *player;
#ifdef SOLVES_ENDGAMES
    if (player->method == KR_FULL && player->quiescence && wants_solver(game, player) &&
        !(search->solver = solver_new_small(game)))
        return false;
#endif
    return walker_init(&search->walker, player) && (!tree || tree_init(tree, search));
}

static void *search_new(const kr_game *game, const kr_player *player) {
    size_t threads = (size_t)player->threads;
    Engine *engine = calloc(1, sizeof *engine + threads * sizeof(Worker));
    if (!engine) return NULL;
    engine->threads = player->threads;
    bool ready = table_init(&engine->workers->search.table, table_bits(player)) &&
                 (player->method < KR_MCTS || (engine->trees = calloc(threads, sizeof(Tree))));
    for (size_t i = 0; ready && i < threads; i++)
        ready = equip(&engine->workers[i].search, engine->trees ? engine->trees + i : NULL,
                      (const Game *)game, player);
    if (ready) return engine;
    search_free(engine);
    return NULL;
}

static int32_t search_evaluate(void *handle, const kr_state *state) {
    Search *search = &((Engine *)handle)->workers->search;
    walker_load(&search->walker, state, &search->player);
    return evaluate(&search->walker);
}

static void search_trees(Engine *engine, Random *random, kr_choice *choice) {
    for (int i = 0; i < engine->threads; i++)
        engine->trees[i].random = random_stream(random_bits(random), 0);
    run_threads(grow_tree, engine->trees, sizeof(Tree), engine->threads);
    for (int i = 1; i < engine->threads; i++) pool_roots(engine->trees, &engine->trees[i]);
    report_tree(engine->trees, choice);
}

static void search_lines(Engine *engine, const State *state, Random *random, kr_choice *choice) {
    Search *search = &engine->workers->search;
    const kr_player *player = &search->player;
    int32_t moves[MAX_MOVES];
    /* A network that rates moves looks one ply ahead by itself. */
    int own_plies = player->network && player->network->form.rates_moves;
    int plies = player->depth - own_plies;
    if (player->extend && state_moves(state, moves) < player->extend) plies += 2;
    if (plies)
        deepen(engine->workers, engine->threads, plies, random, choice);
    else
        follow_policy(search, random, choice);
    if (choice->depth || !plies) choice->depth += own_plies;
}

static int search_run(void *handle, const kr_state *state, Random *random, const kr_stop *stop,
                      kr_choice *choice) {
    Engine *engine = handle;
    const kr_player *player = &engine->workers->search.player;
    int64_t share = player->nodes ? (player->nodes - 1) / engine->threads + 1 : 0;
    Budget budget = budget_of(share, player->seconds, stop);
    for (int i = 0; i < engine->threads; i++) {
        engine->workers[i].search.budget = budget;
        walker_load(&engine->workers[i].search.walker, state, player);
    }
    if (engine->trees)
        search_trees(engine, random, choice);
    else
        search_lines(engine, (const State *)state, random, choice);
    choice->nodes = 0;
    for (int i = 0; i < engine->threads; i++)
        choice->nodes += engine->workers[i].search.budget.nodes;
    return stop_requested(stop) ? KR_STOPPED : KR_OK;
}
