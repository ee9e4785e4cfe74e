/* The handle to a game's exact solver, and the player that follows it. */
#pragma once

#include "games/game.h"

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

/* Gives 1 if a move gets `score`, 0 if it gets less, or a failure. */
static int keeps_score(kr_solver *exact, State *state, int32_t move, int32_t score,
                       const kr_stop *stop, kr_choice *choice) {
    int mover = state_view(state).to_move;
    state_play(state, move);
    bool same = state_view(state).to_move == mover;
    int32_t low = same ? score - 1 : -score;
    kr_solution reply;
    int status = solve_exactly(exact, state, low, low + 1, 0, stop, &reply);
    state_undo(state);
    if (status != KR_OK) return status;
    choice->nodes += reply.nodes;
    return (same ? reply.score : -reply.score) == score;
}

/* Any of the best moves, in a game that is not over. */
KR_NOINLINE int choose_perfectly(kr_solver *exact, const State *state, Random *random,
                                 const kr_stop *stop, kr_choice *choice) {
    if (!can_solve(state)) return KR_TOO_LARGE;
    kr_solution best;
    int status = solve_exactly(exact, state, -KR_SOLVER_SCORES, KR_SOLVER_SCORES, 0, stop, &best);
    if (status != KR_OK) return status;
    State copy = *state;
    choice->score = score_by_margin(best.score);
    choice->nodes = best.nodes;
    choice->depth = 1;
    int32_t moves[MAX_MOVES];
    int count = state_moves(state, moves);
    shuffle(random, moves, count);
    for (int i = 0; i < count && status == 0; i++) {
        choice->move = moves[i];
        status = moves[i] == best.move
                     ? 1
                     : keeps_score(exact, &copy, moves[i], best.score, stop, choice);
    }
    return status < 0 ? status : KR_OK;
}
