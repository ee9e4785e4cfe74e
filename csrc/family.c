/* Puts a family of games together with the evaluators, the searches and the trainers. The build
 * compiles this file once for each family and code path, which it names in KR_FAMILY and KR_PATH.
 */
#include "family.h"

#include "play/env.h"
#include "play/games.h"
#include "play/replay.h"
#include "search/mcts/batch.h"
#include "training/alphazero/calls.h"
#include "training/qnet/games.h"
#include "training/table.h"
#include "training/tuples.h"

static int family_game_init(kr_game *game, const int32_t *options, int count) {
    int status = game_init((Game *)game, options, count);
    kr_game_info *info = &game->info;
    /* Without features of the game's own, a model of shapes has weights for each side to move. */
    if (!info->phases) info->phases = GAME_HAS_FEATURES ? 1 : 2;
    if (!info->max_phase_parts) info->max_phase_parts = 1;
    if (!info->heuristics) info->heuristics = 1;
    if (!info->actions) info->actions = info->max_moves;
    if (!info->outputs) info->outputs = min_int(info->actions, KR_OUTPUT_MASK + 1);
    if (!info->piece_kinds || !GAME_HAS_KINDS) info->piece_kinds = 1;
    info->symmetries |= NO_SYMMETRY;
    info->shares_solver = GAME_SHARES_SOLVER;
    info->has_heuristic = GAME_HAS_HEURISTIC;
    info->state_bytes = (int32_t)state_bytes((const Game *)game);
    info->planes += first_own_plane(game);
    return status;
}

static int family_symmetry(const kr_game *game, int n, int32_t *cells, int32_t *actions) {
    if (!within(n, 0, 7) || !(game->info.symmetries >> n & 1 || n == game->info.side_symmetry))
        return KR_BAD_ARGUMENT;
    for (int cell = 0; cell < board_area(game); cell++) cells[cell] = cell_image(game, n, cell);
    for (int action = 0; action < game->info.actions; action++)
        actions[action] = action_image((const Game *)game, n, action);
    return KR_OK;
}

static void family_start(kr_state *state, const kr_game *game, uint64_t seed) {
    state->game = game;
    state_restart((State *)state, seed);
}

static const char *family_arrange(kr_state *state, const int8_t *cells, int to_move, int lead) {
    if (!within(to_move, 0, 1) || !within(lead, -255, 255))
        return "its side to move or its lead is out of range";
    for (int cell = 0; cell < board_area(state->game); cell++)
        if (!within(cells[cell], 0, 2 * state->game->info.piece_kinds + GAME_HAS_MARKERS))
            return "a cell holds no piece of this game";
    return state_arrange((State *)state, cells, to_move, lead);
}

static bool family_over(const kr_state *state) { return game_over((const State *)state); }

static const char *family_refusal(const kr_state *state, int32_t move) {
    return family_over(state) ? "the game is over" : state_refusal((const State *)state, move);
}

static int family_play(kr_state *state, int32_t move) { return state_try((State *)state, move); }

static int family_undo(kr_state *state) {
    if (state_view((State *)state).plies == 0) return KR_NO_HISTORY;
    state_undo((State *)state);
    return KR_OK;
}

static int family_moves(const kr_state *state, int32_t *moves) {
    return family_over(state) ? 0 : state_moves((const State *)state, moves);
}

static kr_view family_view(const kr_state *state) { return state_view((const State *)state); }
static double family_score(const kr_state *state) { return state_score((const State *)state); }

static void family_board(const kr_state *state, int8_t *cells) {
    state_board((const State *)state, cells);
}

static int family_action(const kr_game *game, int32_t move) {
    return move_action((const Game *)game, move);
}

static int32_t family_action_move(const kr_state *state, int32_t action) {
    return move_named_by((const State *)state, action);
}

static int32_t family_step(kr_state *state, int32_t action) {
    int32_t move = move_named_by((State *)state, action);
    return move != KR_NO_MOVE && state_try((State *)state, move) == KR_OK ? move : KR_ILLEGAL_MOVE;
}

static void family_mask(const kr_state *state, int8_t *legal) {
    if (family_over(state))
        memset(legal, 0, (size_t)state->game->info.actions);
    else
        state_mask((const State *)state, legal);
}

static void family_observe(const kr_state *state, int viewer, int8_t *planes) {
    if (!within(viewer, 0, 1)) viewer = state_view((const State *)state).to_move;
    state_observe((const State *)state, viewer, planes);
}

static int family_features(const kr_state *state, int16_t *features) {
    if (family_over(state)) return KR_GAME_OVER;
    Node node;
    node_load(&node, (const State *)state, (NodeOptions){.tracking = TRACK_FEATURES});
    return node_features(&node, features);
}

static uint64_t family_hash(const kr_state *state) {
    Node node;
    node_load(&node, (const State *)state, (NodeOptions){.tracking = TRACK_CELLS});
    return node_hash(&node);
}

static uint64_t family_perft(kr_state *state, int depth, const kr_stop *stop) {
    if (depth == 0 || game_over((State *)state)) return 1;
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

static bool family_is_small(const kr_state *state) { return can_solve((const State *)state); }

static int family_solve(kr_solver *solver, const kr_state *state, int32_t low, int32_t high,
                        double seconds, const kr_stop *stop, kr_solution *solution) {
    return solve_exactly(solver, (const State *)state, low, high, seconds, stop, solution);
}

static int family_choose(kr_searcher *searcher, const kr_state *state, uint64_t seed,
                         const kr_request *request, const kr_stop *stop, kr_choice *choice) {
    if (family_over(state)) return KR_GAME_OVER;
    Random random = random_stream(seed, 0);
    return searcher_answer(searcher, (const State *)state, request, &random, stop, choice);
}

const Family FAMILY_SYMBOL(KR_FAMILY, KR_PATH) = {
    .game_size = sizeof(Game),
    .state_size = sizeof(State),
    .game_init = family_game_init,
    .game_symmetry = family_symmetry,
    .state_start = family_start,
    .state_arrange = family_arrange,
    .state_refusal = family_refusal,
    .state_play = family_play,
    .state_undo = family_undo,
    .state_moves = family_moves,
    .state_view = family_view,
    .state_score = family_score,
    .state_board = family_board,
    .game_action = family_action,
    .state_action_move = family_action_move,
    .state_step = family_step,
    .state_mask = family_mask,
    .state_observe = family_observe,
    .state_features = family_features,
    .state_hash = family_hash,
    .state_perft = family_perft,
    .state_is_small = family_is_small,
    .solver_new = exact_solver_new,
    .solver_free = exact_solver_free,
    .solver_solve = family_solve,
    .solver_book = exact_solver_book,
    .searcher_new = searcher_new,
    .searcher_free = searcher_free,
    .searcher_choose = family_choose,
    .searcher_evaluate = searcher_evaluate,
    .searcher_visits = searcher_visits,
    .batch_new = batch_new,
    .batch_free = batch_free,
    .batch_start = batch_start,
    .batch_collect = batch_collect,
    .batch_searching = batch_searching,
    .batch_halt = batch_halt,
    .batch_resume = batch_resume,
    .batch_result = batch_result,
    .env_bytes = env_bytes,
    .env_new = env_new,
    .env_free = env_free,
    .env_reset = env_reset,
    .env_step = env_step,
    .env_state = env_state,
    .play_games = play_games,
    .draw_opening = draw_opening,
    .replay = replay_games,
    .table_train = train_tables,
    .tuples_train = train_tuples,
    .alphazero = &ALPHAZERO,
    .qnet_train = train_qnet,
};
