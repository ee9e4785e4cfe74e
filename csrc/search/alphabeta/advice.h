/* A search as the advisor of an exact solver, which orders its moves by the evaluator. */
#pragma once

#include <math.h>

#include "search/alphabeta/steps.h"

/* As Advisor.score_moves. A move far below the best so far needs only a bound. */
static void score_moves(void *context, const int32_t *path, int plies, const int32_t *moves,
                        int count, int depth, int32_t *scores) {
    Search *search = context;
    Position *position = &search->position;
    Solver *solver = search->solver;
    SharedPass *shared = search->shared;
    search->solver = NULL, search->shared = NULL;
    for (int i = 0; i < plies; i++) {
        node_prepare(&position->node);
        position_play(position, path[i]);
    }
    node_prepare(&position->node);
    int32_t scale = search->player.scale, alpha = -INFINITE;
    for (int i = 0; i < count; i++) {
        int32_t score = search_move(search, moves[i], depth - 1, alpha, INFINITE, false);
        alpha = max_int(alpha, min_int(score, KR_MAX_SCORE) - scale / 2);
        scores[i] =
            (int32_t)fmax(-MAX_ADVICE, fmin((double)score * ADVICE_UNIT / scale, MAX_ADVICE));
    }
    for (int i = 0; i < plies; i++) position_undo(position);
    search->solver = solver, search->shared = shared;
}

/* Gives a thread's search its solver: a clone of the first thread's, where the game has those. */
static bool add_solver(Search *search, const Search *first, const kr_game *game, size_t bytes) {
    search->solver = GAME_SHARES_SOLVER && search != first ? solver_clone(first->solver)
                                                           : solver_new((const Game *)game, bytes);
    if (search->solver) solver_set_advisor(search->solver, (Advisor){score_moves, search});
    return search->solver;
}
