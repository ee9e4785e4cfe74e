/* A search as the advisor of an exact solver, which orders its moves by the evaluator. */
#pragma once

#include "search/alphabeta/steps.h"

KR_INLINE int32_t as_advice(const Search *search, int32_t score) {
    return rescaled(search, score, ADVICE_UNIT, MAX_ADVICE);
}

/* As Advisor.score_moves. A move far below the best so far needs only a bound. */
static bool score_moves(void *context, const int32_t *path, int plies, const int32_t *moves,
                        int count, int depth, int32_t goal, int32_t *scores) {
    Search *search = context;
    Position *position = &search->position;
    Solver *solver = search->solver;
    SharedPass *shared = search->shared;
    bool reductions = search->player.reductions;
    search->solver = NULL, search->shared = NULL, search->player.reductions = true;
    for (int i = 0; i < plies; i++) {
        node_prepare(&position->node);
        position_play(position, path[i]);
    }
    node_prepare(&position->node);
    if (goal != NO_GOAL) {
        int32_t lead = as_advice(search, search_value(search)) - goal;
        depth -= (lead > 0 ? 7 * lead : -12 * lead) / (10 * ADVICE_UNIT);
    }
    int32_t alpha = -INFINITE;
    for (int i = 0; i < count && depth > 0; i++) {
        int32_t score = GAME_TRUSTS_VALUES && depth == 1
                            ? value_after(search, moves[i])
                            : search_move(search, moves[i], depth - 1, alpha, INFINITE, false);
        alpha = max_int(alpha, min_int(score, KR_MAX_SCORE) - search->player.scale / 2);
        scores[i] = as_advice(search, score);
    }
    for (int i = 0; i < plies; i++) position_undo(position);
    search->solver = solver, search->shared = shared, search->player.reductions = reductions;
    return depth > 0;
}

/* Gives a thread's search its solver: a clone of the first thread's, where the game has those. */
static bool add_solver(Search *search, const Search *first, const kr_game *game, size_t bytes) {
    search->solver = GAME_SHARES_SOLVER && search != first ? solver_clone(first->solver)
                                                           : solver_new((const Game *)game, bytes);
    if (search->solver) solver_set_advisor(search->solver, (Advisor){score_moves, search});
    return search->solver;
}
