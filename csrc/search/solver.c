/* The handle to a family's exact solver, and the player that follows it. */
#include "search/solver.h"

#include <stdlib.h>

#include "search/results.h"

int kr_solver_new(const kr_game *game, kr_solver **out) {
    if (!game->info.solvable) return KR_TOO_LARGE;
    kr_solver *solver = malloc(sizeof *solver);
    if (!solver || !(solver->own = game->family->solver_new(game))) {
        free(solver);
        return KR_NO_MEMORY;
    }
    solver->family = game->family;
    solver->game = game;
    *out = solver;
    return KR_OK;
}

void kr_solver_free(kr_solver *solver) {
    solver->family->solver_free(solver->own);
    free(solver);
}

int kr_state_is_small(const kr_state *state) {
    return state->game->info.solvable && state->game->family->is_small(state);
}

int kr_solver_solve(kr_solver *solver, const kr_state *state, int32_t low, int32_t high,
                    double seconds, const kr_stop *stop, kr_solution *solution) {
    if (state->game != solver->game || !within(low, -KR_SOLVER_SCORES, (int64_t)high - 1) ||
        high > KR_SOLVER_SCORES)
        return KR_BAD_ARGUMENT;
    Budget budget = budget_of(0, seconds, stop);
    solution->move = KR_NO_MOVE;
    solver->family->solve(solver->own, state, low, high, &budget, solution);
    solution->score = clamp_int(solution->score, low, high);
    solution->nodes = budget.nodes;
    return !budget.halted ? KR_OK : stop_requested(stop) ? KR_STOPPED : KR_OUT_OF_TIME;
}

/* Gives 1 if a move gets `score`, 0 if it gets less, or a failure. */
static int keeps_score(kr_solver *solver, kr_state *state, int32_t move, int32_t score,
                       const kr_stop *stop, kr_choice *choice) {
    const Family *family = solver->game->family;
    int mover = family->view(state).to_move;
    family->play(state, move);
    bool same = family->view(state).to_move == mover;
    int32_t low = same ? score - 1 : -score;
    kr_solution reply;
    int status = kr_solver_solve(solver, state, low, low + 1, 0, stop, &reply);
    family->undo(state);
    if (status != KR_OK) return status;
    choice->nodes += reply.nodes;
    return (same ? reply.score : -reply.score) == score;
}

int solver_choose(kr_solver *solver, const kr_state *state, Random *random, const kr_stop *stop,
                  kr_choice *choice) {
    if (!kr_state_is_small(state)) return KR_TOO_LARGE;
    kr_solution best;
    int status =
        kr_solver_solve(solver, state, -KR_SOLVER_SCORES, KR_SOLVER_SCORES, 0, stop, &best);
    if (status != KR_OK) return status;
    kr_state *copy = kr_state_copy(state);
    if (!copy) return KR_NO_MEMORY;
    choice->score = result_by(best.score);
    choice->nodes = best.nodes;
    choice->depth = 1;
    int32_t moves[KR_MAX_CELLS];
    int count = kr_state_moves(state, moves);
    shuffle(random, moves, count);
    for (int i = 0; i < count && status == 0; i++) {
        choice->move = moves[i];
        status = moves[i] == best.move
                     ? 1
                     : keeps_score(solver, copy, moves[i], best.score, stop, choice);
    }
    kr_state_free(copy);
    return status < 0 ? status : KR_OK;
}
