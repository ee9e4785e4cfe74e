/* Iterative deepening, aspiration, and the choice among equal moves. */
#pragma once

#include "search/root.h"

enum {
    GAMBLE_MOVES = 8,
    QUIESCENCE_PLIES = 12, /* past the horizon, unless the player sets a deepest ply */
    ASPIRING_DEPTH = 5
};

static void set_horizon(Search *search, int depth) {
    int quiescence = search->player.quiescence;
    search->deepest_ply = quiescence == KR_QUIESCENCE_ON ? depth + QUIESCENCE_PLIES : quiescence;
}

static void clear_memories(Search *search) {
    memset(search->history, 0, sizeof search->history);
    for (int ply = 0; ply <= search->player.depth + QUIESCENCE_PLIES; ply++)
        search->killers[ply][0] = search->killers[ply][1] = KR_NO_MOVE;
#ifdef SOLVES_ENDGAMES
    if (search->solver) solver_forget(search->solver);
#endif
}

/* The first of several equally good moves is chosen, so they are shuffled. */
static int list_root_moves(Search *search, int depth, Random *random, int32_t *moves) {
    int method = search->player.method;
    set_horizon(search, depth);
    int count = method == KR_FULL ? tactics_within(search, depth, moves).count : 0;
    if (!count) count = node_moves(&search->walker.node, moves);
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

static int next_depth(const Search *search, int depth, int last) {
#ifdef SOLVES_ENDGAMES
    int solving = node_plies_to_solve(&search->walker.node);
    if (search->solver && solving <= min_int(last, depth + SOLVER_LEAD))
        return depth < solving ? solving : last + 1;
#endif
    (void)search, (void)last;
    return depth + 1;
}

/* Looks first in a window round `guess`, and opens it on the side where the score falls outside. */
static void search_to_depth(Worker *workers, int count, int depth, int32_t guess) {
    const kr_player *player = &workers->search.player;
    Pass *pass = &workers->pass;
    bool aspires = player->method == KR_FULL && depth >= ASPIRING_DEPTH;
    int32_t width = max_int(player->scale / 16, 1);
    pass->depth = depth;
    pass->alpha = aspires ? guess - width : -INFINITE;
    pass->beta = aspires ? guess + width : INFINITE;
    set_horizon(&workers->search, depth);
    for (int tries = 0;; tries++, width *= 4) {
        make_pass(workers, count);
        if (!pass->finished || within(pass->score, pass->alpha + 1, pass->beta - 1)) return;
        bool nearby = tries < 2 && abs(pass->score) < KR_MAX_SCORE - 4 * width;
        if (pass->score <= pass->alpha)
            pass->alpha = nearby ? pass->score - 4 * width : -INFINITE;
        else
            pass->beta = nearby ? pass->score + 4 * width : INFINITE;
    }
}

/* `plies` is the depth that the player may reach. */
static void deepen(Worker *workers, int count, int plies, Random *random, kr_choice *choice) {
    Search *search = &workers->search;
    const kr_player *player = &search->player;
    Pass *pass = &workers->pass;
    if (player->method == KR_FULL) {
        table_forget(&search->table);
        for (int i = 0; i < count; i++) {
            workers[i].search.table = search->table;
            clear_memories(&workers[i].search);
        }
    }
    int last = min_int(plies, node_plies_left(&search->walker.node));
    pass->count = list_root_moves(search, last, random, pass->moves);
    if (random_chance(random, player->gamble)) {
        choice->move =
            pass->moves[random_below(random, (uint32_t)min_int(pass->count, GAMBLE_MOVES))];
        return;
    }
    kr_choice *best = &pass->choice;
    best->move = pass->moves[0];
    best->score = best->depth = 0;
    best->line_length = 1;
    /* Scores swing from odd depths to even ones, so the guess comes from two passes back. */
    int32_t guesses[2] = {0, 0};
    int depth = player->method == KR_FULL || has_budget(player) ? 1 : last;
    for (; depth <= last && !search->budget.halted; depth = next_depth(search, depth, last)) {
        search_to_depth(workers, count, depth, guesses[depth % 2]);
        if (pass->finished) best->depth = depth;
        if (abs(guesses[depth % 2] = best->score) > KR_MAX_SCORE) break;
    }
    memcpy(choice, best, offsetof(kr_choice, line) + (size_t)best->line_length * sizeof(int32_t));
}
