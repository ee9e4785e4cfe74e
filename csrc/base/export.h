/* Turns a family's rules into its Family table. Include it last, with these defined:
 *
 *   Game, State, MAX_MOVES, and what search/walker.h and search/alphabeta.h ask for
 *   int game_setup(Game *, const int32_t *options, int count)   checks them, and fills `info`
 *   void state_start(State *, const Game *, uint64_t seed)
 *   int state_check(const State *, int32_t move)                KR_OK, or why it is illegal
 *   void state_play(State *, int32_t move)                      of a legal move
 *   void state_undo(State *)
 *   int state_moves(const State *, int32_t *moves)              of a game that is not over
 *   int32_t state_random_move(const State *, Random *, int style)
 *   int state_play_out(const State *, Random *, Transcript *)
 *   kr_view state_view(const State *)                           without the score
 *   double state_score(const State *)
 *   void state_board(const State *, int8_t *cells)
 *
 * A family that defines CAN_ARRANGE may start from any board (with food, if it defines HAS_FOOD):
 *
 *   int state_arrange(State *, const int8_t *cells, int to_move, int lead)
 *
 * One that defines HAS_SOLVER has a type Solver, and:
 *
 *   Solver *solver_new(const Game *), and solver_free
 *   void solver_solve(Solver *, const State *, int low, int high, Budget *, kr_solution *)
 *   bool state_is_small(const State *)
 *
 * The build sets KR_FAMILY to the file's name and KR_PATH to the code path. */
#pragma once

#include "base/family.h"
#include "search/engine.h"

static int family_setup(kr_game *game, const int32_t *options, int count) {
    return game_setup((Game *)game, options, count);
}

static void family_start(kr_state *state, const kr_game *game, uint64_t seed) {
    state->game = game;
    state_start((State *)state, (const Game *)game, seed);
}

static kr_view family_view(const kr_state *state) { return state_view((const State *)state); }

_Static_assert((int)MAX_FEATURES <= (int)KR_MAX_FEATURES, "callers leave room for KR_MAX_FEATURES");

static double family_score(const kr_state *state) { return state_score((const State *)state); }

static void family_survey(const kr_state *state, const kr_transcripts *stretch,
                          kr_positions *next) {
    Node node;
    node_load(&node, (const State *)state, (Manner){.purpose = FOR_FEATURES});
    for (int played = 0, last = *stretch->plies;; played++) {
        int move = stretch->before ? played : played - 1;
        if (within(move, 0, last - 1) && stretch->wanted[move]) {
            *next->phases++ = (int8_t)node_phase(&node);
            *next->feature_counts = node_features(&node, next->features);
            next->features += *next->feature_counts++;
        }
        if (played == last) return;
        node_prepare(&node);
        node_play(&node, stretch->moves[played]);
    }
}

static int family_play(kr_state *state, int32_t move) {
    int status = family_view(state).over ? KR_GAME_OVER : state_check((State *)state, move);
    if (status == KR_OK) state_play((State *)state, move);
    return status;
}

static int family_undo(kr_state *state) {
    if (family_view(state).plies == 0) return KR_NO_HISTORY;
    state_undo((State *)state);
    return KR_OK;
}

static int family_moves(const kr_state *state, int32_t *moves) {
    return family_view(state).over ? 0 : state_moves((const State *)state, moves);
}

static int32_t family_random_move(const kr_state *state, Random *random, int style) {
    return state_random_move((const State *)state, random, style);
}

static int family_play_out(const kr_state *state, Random *random, Transcript *transcript) {
    return state_play_out((const State *)state, random, transcript);
}

static void family_board(const kr_state *state, int8_t *cells) {
    state_board((const State *)state, cells);
}

static uint64_t family_perft(kr_state *state, int depth, const kr_stop *stop) {
    if (depth == 0 || family_view(state).over) return 1;
    int32_t moves[MAX_MOVES];
    int count = state_moves((State *)state, moves);
    if (depth == 1) return (uint64_t)count;
    uint64_t total = 0;
    for (int i = 0; i < count && !stop_requested(stop); i++) {
        state_play((State *)state, moves[i]);
        total += family_perft(state, depth - 1, stop);
        state_undo((State *)state);
    }
    return total;
}

#ifdef CAN_ARRANGE
static int family_arrange(kr_state *state, const int8_t *cells, int to_move, int lead) {
    return state_arrange((State *)state, cells, to_move, lead);
}
#endif

#ifdef HAS_SOLVER
static void *family_solver_new(const kr_game *game) { return solver_new((const Game *)game); }
static void family_solver_free(void *solver) { solver_free(solver); }
static bool family_is_small(const kr_state *state) { return state_is_small((const State *)state); }

static void family_solve(void *solver, const kr_state *state, int low, int high, Budget *budget,
                         kr_solution *solution) {
    solver_solve(solver, (const State *)state, low, high, budget, solution);
}
#endif

const Family FAMILY_SYMBOL(KR_FAMILY, KR_PATH) = {
    .game_size = sizeof(Game),
    .state_size = sizeof(State),
    .setup = family_setup,
    .start = family_start,
    .play = family_play,
    .undo = family_undo,
    .moves = family_moves,
    .random_move = family_random_move,
    .play_out = family_play_out,
    .view = family_view,
    .score = family_score,
    .survey = family_survey,
    .board = family_board,
    .perft = family_perft,
    .search_new = search_new,
    .search_free = search_free,
    .search_run = search_run,
    .search_evaluate = search_evaluate,
#ifdef HAS_FOOD
    .has_food = true,
#endif
#ifdef CAN_ARRANGE
    .arrange = family_arrange,
#endif
#ifdef HAS_SOLVER
    .solver_new = family_solver_new,
    .solver_free = family_solver_free,
    .solve = family_solve,
    .is_small = family_is_small,
#endif
};
