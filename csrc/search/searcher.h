/* A player at work: it checks its settings, and hands each position to the method that it moves by.
 */
#pragma once

#include "search/alphabeta/alphabeta.h"
#include "search/mcts/mcts.h"
#include "search/perfect.h"
#include "search/time_management.h"

struct kr_searcher {
    Handle handle;
    kr_player player;
    /* At most one of these, by the player's method. */
    AlphaBeta *alphabeta;
    Mcts *mcts;
    kr_solver *exact;
};

KR_INLINE bool is_tree_search(const kr_player *player) {
    return player->method == KR_PLAYOUT_MCTS || player->method == KR_EVALUATOR_MCTS;
}

static bool can_play(const kr_game *game, const kr_player *player) {
    if (!(player->epsilon >= 0 && player->epsilon <= 1) || player->memory < 0 || player->hash < 0 ||
        !within(player->style, KR_UNIFORM, KR_LIGHT))
        return false;
    if (player->method == KR_RANDOM || player->method == KR_PERFECT) return true;
    if (is_tree_search(player) && !player->nodes && !(player->seconds > 0)) return false;
    return within(player->method, KR_MINIMAX, KR_LOOKUP) && has_node_options(game, player) &&
           player->scale > 0 && within(player->depth, 1, KR_MAX_DEPTH) &&
           within(player->threads, 1, KR_MAX_THREADS) && player->nodes >= 0 &&
           player->seconds >= 0 && within(player->quiescence, KR_QUIESCENCE_ON, KR_MAX_PLY - 1);
}

static void searcher_free(kr_searcher *searcher) {
    if (!searcher) return;
    if (searcher->alphabeta) alphabeta_free(searcher->alphabeta);
    if (searcher->mcts) mcts_free(searcher->mcts);
    if (searcher->exact) exact_solver_free(searcher->exact);
    free(searcher);
}

static int searcher_new(const kr_game *game, const kr_player *player, kr_searcher **out) {
    if (!can_play(game, player)) return KR_BAD_ARGUMENT;
    kr_searcher *searcher = malloc(sizeof *searcher);
    if (!searcher) return KR_NO_MEMORY;
    *searcher = (kr_searcher){.handle = {game->family, game}, .player = *player};
    int status = KR_OK;
    if (player->method == KR_PERFECT)
        status = exact_solver_new(game, player, &searcher->exact);
    else if (is_tree_search(player))
        status = mcts_new(game, player, &searcher->mcts);
    else if (player->method != KR_RANDOM)
        status = alphabeta_new(game, player, &searcher->alphabeta);
    if (status == KR_OK)
        *out = searcher;
    else
        searcher_free(searcher);
    return status;
}

static double shorter_limit(double one, double other) {
    return one > 0 && other > 0 ? fmin(one, other) : fmax(fmax(one, other), 0);
}

/* What each thread may spend. */
static Budget thread_budget(const kr_player *player, const State *state, const kr_request *request,
                            const kr_stop *stop) {
    Allowance allowance = request->clock ? allowance_of(request->clock, state) : (Allowance){0, 0};
    /* A tree search has no passes to finish, and only ever stops early. */
    double most =
        is_tree_search(player) ? fmin(1.3 * allowance.target, allowance.most) : allowance.most;
    double seconds = shorter_limit(shorter_limit(player->seconds, request->seconds), most);
    int64_t nodes = player->nodes ? (player->nodes - 1) / player->threads + 1 : 0;
    Budget budget = budget_of(nodes, seconds, stop);
    budget.target = allowance.target;
    budget.variations = request->variations;
    return budget;
}

/* The game must not be over. */
KR_NOINLINE int searcher_answer(kr_searcher *searcher, const State *state,
                                const kr_request *request, Random *random, const kr_stop *stop,
                                kr_choice *choice) {
    const kr_player *player = &searcher->player;
    int status = KR_OK;
    memset(choice, 0, offsetof(kr_choice, pv));
    choice->pv_length = 1;
    if (player->method == KR_RANDOM || random_chance(random, player->epsilon))
        choice->move = state_random_move(state, random, player->style);
    else if (searcher->exact)
        status =
            choose_perfectly(searcher->exact, state, random, request->variations, stop, choice);
    else if (searcher->mcts)
        mcts_search(searcher->mcts, state, thread_budget(player, state, request, stop), random,
                    choice);
    else
        alphabeta_search(searcher->alphabeta, state, thread_budget(player, state, request, stop),
                         random, choice);
    choice->pv[0] = choice->move;
    if (stop_requested(stop)) return KR_STOPPED;
    ASSERT(status != KR_OK || !state_refusal(state, choice->move));
    return status;
}

KR_INLINE int searcher_choose(kr_searcher *searcher, const State *state, Random *random,
                              const kr_stop *stop, kr_choice *choice) {
    static const kr_request NOTHING_MORE;
    return searcher_answer(searcher, state, &NOTHING_MORE, random, stop, choice);
}

/* Writes the logit of each legal action, whether or not a search would try its move. */
static void write_legal_logits(Position *position, const State *state, float *logits) {
    const Game *game = (const Game *)state_game(state);
    int32_t moves[MAX_MOVES], scores[MAX_MOVES];
    int count = state_moves(state, moves);
    if (count <= 0) return; /* a game in Python has raised an exception */
    position_policy(position, moves, count, scores);
    float unit = 1 / (float)position->evaluator.model->policy_unit;
    for (int i = 0; i < count; i++) logits[move_action(game, moves[i])] = (float)scores[i] * unit;
}

static int searcher_evaluate(kr_searcher *searcher, const kr_state *const *states, int32_t count,
                             int32_t *scores, float *logits) {
    if (!searcher->alphabeta && !searcher->mcts) return KR_BAD_ARGUMENT;
    Position *position = searcher->mcts ? &searcher->mcts->threads->position
                                        : &searcher->alphabeta->threads->search.position;
    if (logits && !policy_meaning(position)) return KR_BAD_ARGUMENT;
    for (int32_t i = 0; i < count; i++) {
        const State *state = (const State *)states[i];
        kr_view view = state_view(state);
        if (view.over) {
            scores[i] = view.winner == KR_NOBODY      ? 0
                        : view.winner == view.to_move ? KR_WIN
                                                      : -KR_WIN;
            continue;
        }
        position_load(position, state, &searcher->player);
        scores[i] = position_value(position);
        if (logits)
            write_legal_logits(position, state, logits + (size_t)i * states[i]->game->info.actions);
    }
    return KR_OK;
}

static int searcher_visits(const kr_searcher *searcher, uint32_t *visits) {
    if (!searcher->mcts || !searcher->mcts->tree.has_root) return KR_BAD_ARGUMENT;
    count_visits(&searcher->mcts->tree, searcher->handle.game, visits);
    return KR_OK;
}

/* Forgets all that could change a later move. */
static void searcher_new_game(kr_searcher *searcher) {
    if (searcher->mcts) searcher->mcts->tree.has_root = false;
    if (searcher->alphabeta) tt_clear(&searcher->alphabeta->threads->search.tt);
}
