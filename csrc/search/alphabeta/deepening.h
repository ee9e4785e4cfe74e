/* Iterative deepening, aspiration windows, the choice among equal moves, and when to stop. */
#pragma once

#include <math.h>

#include "search/alphabeta/root.h"
#include "search/variations.h"

enum {
    BLUNDER_MOVES = 8,     /* a blunder is any of the first so many */
    QUIESCENCE_PLIES = 12, /* past the horizon, unless the player sets a deepest ply */
    MIN_ASPIRATION_DEPTH = 5
};

static void set_horizon(Search *search, int depth) {
    int quiescence = search->player.quiescence;
    search->deepest_ply = quiescence == KR_QUIESCENCE_ON ? depth + QUIESCENCE_PLIES : quiescence;
}

/* The first of several equally good moves is chosen, so they are shuffled. */
static int list_root_moves(Search *search, int depth, Random *random, int32_t *moves) {
    int method = search->player.method;
    set_horizon(search, depth);
    bool wants_one = variations_wanted(search->budget.variations, MAX_MOVES) == 1;
    int count = method == KR_FULL && wants_one ? tactics_within(search, depth, moves).count : 0;
    if (!count) count = node_moves(&search->position.node, moves);
    shuffle(random, moves, count);
    if (method == KR_ORDERED || method == KR_FULL) {
        Picker picker;
        int32_t shuffled[MAX_MOVES];
        memcpy(shuffled, moves, (size_t)count * sizeof *moves);
        rank_moves(search, moves, count, picker.ranks);
        picker_start(&picker, count);
        for (int i = 0; i < count; i++) moves[i] = shuffled[picker_next(&picker)];
    }
    return count;
}

/* One ply more, or straight to the end of the game once the solver is within reach. A selective
 * pass is far cheaper than a solve, so one that solves its leaves goes on to the last ply. */
static int next_depth(const Search *search, int depth, int last) {
    int solving = node_plies_to_solve(&search->position.node);
    int lead = solves_leaves(search) ? 1 : SOLVER_LEAD;
    if (search->solver && solving <= min_int(last, depth + lead))
        return depth < solving ? solving : last + 1;
    return depth + 1;
}

/* Looks first in a window round `guess`, and opens it on the side where the score falls outside. */
static void search_with_aspiration(ThreadPool *pool, int depth, int32_t guess) {
    SearchThread *threads = (SearchThread *)pool->items;
    const kr_player *player = &threads->search.player;
    Pass *pass = &threads->pass;
    bool aspires = player->method == KR_FULL && depth >= MIN_ASPIRATION_DEPTH;
    int32_t width = max_int(player->scale / 16, 1);
    pass->depth = depth;
    pass->alpha = aspires ? guess - width : -INFINITE;
    pass->beta = aspires ? guess + width : INFINITE;
    set_horizon(&threads->search, depth);
    for (int tries = 0;; tries++, width *= 4) {
        search_root(pool);
        if (!pass->finished || within(pass->score, pass->alpha + 1, pass->beta - 1)) return;
        bool nearby = tries < 2 && abs(pass->score) < KR_MAX_SCORE - 4 * width;
        if (pass->score <= pass->alpha)
            pass->alpha = nearby ? pass->score - 4 * width : -INFINITE;
        else
            pass->beta = nearby ? pass->score + 4 * width : INFINITE;
    }
}

/* MultiPV. After a whole pass, finds each next best move by a pass without the better ones, and
 * shows them all. Says whether each has a forced result. */
static bool show_variations(ThreadPool *pool, int depth) {
    SearchThread *threads = (SearchThread *)pool->items;
    Pass *pass = &threads->pass, whole = *pass;
    kr_variations *variations = threads->search.budget.variations;
    int wanted = variations_wanted(variations, whole.count), found = 0;
    kr_choice *lines = malloc((size_t)wanted * sizeof *lines);
    bool forced = true;
    while (lines && pass->finished) {
        pass->choice.depth = depth;
        forced &= abs(pass->choice.score) > KR_MAX_SCORE;
        memcpy(whole.moves + found, pass->moves, (size_t)pass->count * sizeof *pass->moves);
        found = insert_by_score(lines, found, wanted, &pass->choice);
        if (found == wanted) break;
        memmove(pass->moves, pass->moves + 1, (size_t)--pass->count * sizeof *pass->moves);
        pass->alpha = -INFINITE, pass->beta = INFINITE;
        search_root(pool);
    }
    if (found == wanted) {
        for (int i = 0; i < pool->item_count; i++)
            whole.choice.nodes += threads[i].search.budget.nodes;
        for (int i = 0; i < found; i++) lines[i].nodes = whole.choice.nodes;
        memcpy(variations_open(variations), lines, (size_t)found * sizeof *lines);
        variations_close(variations, found);
        whole.choice.nodes = 0;
    }
    free(lines);
    *pass = whole;
    return forced;
}

/* On a game clock, whether to begin no more passes. A longer search is least likely to gain where
 * the move has lasted many passes, the other moves were refuted in few nodes, or the game is
 * nearly decided. A falling score asks for more time. The factors make the mean time the target. */
static bool has_thought_enough(const Search *search, const Pass *pass, int stable_passes,
                               int32_t fall) {
    if (!search->budget.target) return false;
    if (pass->count == 1) return true;
    double share = stable_passes >= 4 ? 1.0 : stable_passes >= 2 ? 1.5 : 2.3;
    share *= pass->nodes ? 1.15 - (double)pass->choice_nodes / (double)pass->nodes : 0.45;
    double value = tanh((double)pass->choice.score / search->player.scale);
    share *= 1.15 - value * value;
    if (fall > search->player.scale / 12) share *= 1.6;
    return clock_seconds() - search->budget.started > share * search->budget.target;
}

/* `plies` is the depth that the player may reach. */
static void deepen(ThreadPool *pool, int plies, Random *random, kr_choice *choice) {
    SearchThread *threads = (SearchThread *)pool->items;
    Search *search = &threads->search;
    const kr_player *player = &search->player;
    Pass *pass = &threads->pass;
    int last = min_int(plies, node_plies_left(&search->position.node));
    pass->count = list_root_moves(search, last, random, pass->moves);
    if (random_chance(random, player->blunder_rate)) {
        choice->move =
            pass->moves[random_below(random, (uint32_t)min_int(pass->count, BLUNDER_MOVES))];
        return;
    }
    kr_choice *best = &pass->choice;
    best->move = pass->moves[0];
    best->score = best->depth = 0;
    best->pv_length = 1;
    pass->nodes = pass->choice_nodes = 0;
    /* Scores swing from odd depths to even ones, so the guess comes from two passes back. */
    int32_t guesses[2] = {0, 0};
    bool by_steps = player->method == KR_FULL || player->nodes || search->budget.deadline;
    for (int depth = by_steps ? 1 : last, stable_passes = 0;
         depth <= last && !search->budget.halted; depth = next_depth(search, depth, last)) {
        int32_t guess = guesses[depth % 2], earlier_move = best->move;
        search_with_aspiration(pool, depth, guess);
        if (!pass->finished) break;
        best->depth = depth;
        guesses[depth % 2] = best->score;
        stable_passes = best->move == earlier_move ? stable_passes + 1 : 0;
        bool forced = search->budget.variations ? show_variations(pool, depth)
                                                : abs(best->score) > KR_MAX_SCORE;
        if (forced || has_thought_enough(search, pass, stable_passes, guess - best->score)) break;
    }
    memcpy(choice, best, offsetof(kr_choice, pv) + (size_t)best->pv_length * sizeof(int32_t));
}
