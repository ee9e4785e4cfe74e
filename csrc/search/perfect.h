/* The handle to a game's exact solver, and the player that follows it. */
#pragma once

#include "games/game.h"
#include "search/variations.h"

struct kr_solver {
    Handle handle;
    Solver *solver;
};

static bool can_solve(const State *state) {
    return state_game(state)->info.solvable && state_is_small(state);
}

static int exact_solver_new(const kr_game *game, size_t bytes, kr_solver **out) {
    if (!game->info.solvable) return KR_TOO_LARGE;
    kr_solver *exact = malloc(sizeof *exact);
    if (!exact || !(exact->solver = solver_new((const Game *)game, bytes))) {
        free(exact);
        return KR_NO_MEMORY;
    }
    exact->handle = (Handle){game->family, game};
    *out = exact;
    return KR_OK;
}

static void exact_solver_free(kr_solver *exact) {
    solver_free(exact->solver);
    free(exact);
}

static int solve_exactly(kr_solver *exact, const State *state, int32_t low, int32_t high,
                         double seconds, const kr_stop *stop, kr_solution *solution) {
    Budget budget = budget_of(0, seconds, stop);
    *solution = (kr_solution){.move = KR_NO_MOVE};
    solver_solve(exact->solver, state, low, high, &budget, solution);
    solution->score = clamp_int(solution->score, low, high);
    solution->nodes = budget.nodes;
    return !budget.halted ? KR_OK : stop_requested(stop) ? KR_STOPPED : KR_OUT_OF_TIME;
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
