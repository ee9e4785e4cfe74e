/* The handle to a game's exact solver, and the player that follows it. */
#pragma once

#include "base/threads.h"
#include "search/alphabeta/advice.h"
#include "search/variations.h"

/* One thread of a solve. Only a solver that takes advice uses the search's position. */
typedef struct {
    Search search;
    const State *state;
    int32_t low, high;
    kr_stop *solved; /* raised by the first thread to finish */
    kr_solution solution;
} SolverThread;

struct kr_solver {
    Handle handle;
    ThreadPool pool;
    SolverThread threads[]; /* the first owns the tables */
};

enum { ADVICE_TABLE_BYTES = 1 << 20 };

static bool can_solve(const State *state) {
    return state_game(state)->info.solvable && state_is_small(state);
}

static void exact_solver_free(kr_solver *exact) {
    for (int i = 0; i < exact->pool.item_count; i++) search_destroy(&exact->threads[i].search);
    tt_destroy(&exact->threads->search.tt);
    aligned_free(exact);
}

static void run_solver(void *item) {
    SolverThread *thread = item;
    Search *search = &thread->search;
    thread->solution = (kr_solution){.move = KR_NO_MOVE};
    solver_solve(search->solver, thread->state, thread->low, thread->high, &search->budget,
                 &thread->solution);
    if (!search->budget.halted) request_stop(thread->solved);
}

/* Of the advisor it takes the evaluator, the threads, the book and the limits on memory. */
static int exact_solver_new(const kr_game *game, const kr_player *advisor, kr_solver **out) {
    if (!game->info.solvable) return KR_TOO_LARGE;
    if (!within(advisor->threads, 1, KR_MAX_THREADS) || advisor->scale < 1 || advisor->hash < 0)
        return KR_BAD_ARGUMENT;
    int count = GAME_SHARES_SOLVER ? advisor->threads : 1;
    kr_solver *exact = aligned_new(sizeof *exact + (size_t)count * sizeof(SolverThread));
    if (!exact) return KR_NO_MEMORY;
    exact->handle = (Handle){game->family, game};
    pool_init(&exact->pool, run_solver, exact->threads, sizeof(SolverThread), count);

    int64_t bytes =
        min_int64(advisor->hash ? advisor->hash : DEFAULT_SOLVER_BYTES, memory_limit(advisor));
    if (bytes < MIN_SOLVER_BYTES) bytes = MIN_SOLVER_BYTES;
    Search *first = &exact->threads->search;
    kr_player player = {
        .method = KR_FULL, .model = advisor->model, .scale = advisor->scale, .reductions = true};
    int status =
        !GAME_SHARES_SOLVER || tt_init(&first->tt, ADVICE_TABLE_BYTES) ? KR_OK : KR_NO_MEMORY;
    for (int i = 0; i < count && status == KR_OK; i++) {
        Search *search = &exact->threads[i].search;
        if (!add_solver(search, first, game, (size_t)bytes))
            status = KR_NO_MEMORY;
        else if (GAME_SHARES_SOLVER)
            status = search_init(search, game, &player, MAX_VALUE_CACHE_BYTES);
    }
    if (status != KR_OK) {
        exact_solver_free(exact);
        return status;
    }
    solver_read_book(first->solver, advisor->book, advisor->book_size);
    *out = exact;
    return KR_OK;
}

static int exact_solver_book(const kr_solver *exact, int plies, kr_book_entry *entries, int room) {
    return solver_write_book(exact->threads->search.solver, plies, entries, room);
}

static int solve_exactly(kr_solver *exact, const State *state, int32_t low, int32_t high,
                         double seconds, const kr_stop *stop, kr_solution *solution) {
    SolverThread *first = exact->threads, *end = first + exact->pool.item_count;
    kr_stop solved = {false};
    Budget budget = budget_of(0, seconds, stop);
    budget.pass_done = &solved;
    if (GAME_SHARES_SOLVER) tt_clear(&first->search.tt);
    for (SolverThread *thread = first; thread < end; thread++) {
        thread->state = state, thread->low = low, thread->high = high, thread->solved = &solved;
        Search *search = &thread->search;
        search->budget = budget;
        solver_clear(search->solver);
        if (!GAME_SHARES_SOLVER) continue;
        search->tt = first->search.tt;
        value_cache_clear(&search->values);
        clear_killers_and_history(search, KR_MAX_PLY - 1);
        position_load(&search->position, state, &search->player);
    }
    pool_run(&exact->pool);
    pool_join(&exact->pool);

    int64_t nodes = 0;
    for (const SolverThread *thread = first; thread < end; thread++) {
        if (thread == first || !thread->search.budget.halted) *solution = thread->solution;
        nodes += thread->search.budget.nodes;
    }
    solution->score = clamp_int(solution->score, low, high);
    solution->nodes = nodes;
    return stop_requested(&solved) ? KR_OK : stop_requested(stop) ? KR_STOPPED : KR_OUT_OF_TIME;
}

/* A move's score for its mover, or the nearest to it from `low` to `high`. */
static int solve_move(kr_solver *exact, State *state, int32_t move, int32_t low, int32_t high,
                      const kr_stop *stop, kr_solution *solution) {
    int mover = state_view(state).to_move;
    state_play(state, move);
    bool same = state_view(state).to_move == mover;
    int status =
        solve_exactly(exact, state, same ? low : -high, same ? high : -low, 0, stop, solution);
    state_undo(state);
    if (!same) solution->score = -solution->score;
    return status;
}

/* Solves every move. Of equal ones, the first is chosen. */
static int rank_perfectly(kr_solver *exact, State *state, const int32_t *moves, int count,
                          kr_variations *variations, const kr_stop *stop, kr_choice *choice) {
    int64_t nodes = 0;
    for (int i = 0, shown = 0; i < count; i++) {
        kr_solution found;
        int status =
            solve_move(exact, state, moves[i], -KR_SOLVER_SCORES, KR_SOLVER_SCORES, stop, &found);
        if (status != KR_OK) return status;
        nodes += found.nodes;
        kr_choice line = {.move = moves[i],
                          .score = score_by_margin(found.score),
                          .depth = 1,
                          .pv_length = 1,
                          .pv = {moves[i]}};
        kr_choice *lines = variations_open(variations);
        shown = insert_by_score(lines, shown, variations->most, &line);
        *choice = lines[0];
        variations_close(variations, shown);
    }
    choice->nodes = nodes;
    return KR_OK;
}

/* Any of the best moves, in a game that is not over. */
KR_NOINLINE int choose_perfectly(kr_solver *exact, const State *state, Random *random,
                                 kr_variations *variations, const kr_stop *stop,
                                 kr_choice *choice) {
    if (!can_solve(state)) return KR_TOO_LARGE;
    State copy = *state;
    int32_t moves[MAX_MOVES];
    int count = state_moves(state, moves);
    shuffle(random, moves, count);
    if (variations_wanted(variations, count) > 1)
        return rank_perfectly(exact, &copy, moves, count, variations, stop, choice);

    kr_solution best;
    int status = solve_exactly(exact, state, -KR_SOLVER_SCORES, KR_SOLVER_SCORES, 0, stop, &best);
    if (status != KR_OK) return status;
    choice->score = score_by_margin(best.score);
    choice->nodes = best.nodes;
    choice->depth = 1;
    for (int i = 0; i < count && (choice->move = moves[i]) != best.move; i++) {
        kr_solution found;
        status = solve_move(exact, &copy, moves[i], best.score - 1, best.score, stop, &found);
        choice->nodes += found.nodes;
        if (status != KR_OK || found.score == best.score) break;
    }
    return status;
}
