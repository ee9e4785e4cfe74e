/* The root of the search: its budget, iterative deepening, and the choice among equal moves. */
#pragma once

#include "search/alphabeta.h"

enum { GAMBLE_MOVES = 8 };
enum { QUIESCENCE_PLIES = 12 }; /* past the horizon, unless the player sets a deepest ply */

static void search_free(void *handle) {
    Search *search = handle;
    cache_destroy(&search->cache);
    table_destroy(&search->table);
    free(search);
}

/* A small table stays in the cache, so it grows with the work: from 16 kB to 32 MB. */
static int table_bits(const kr_player *player) {
    if (player->method != KR_FULL) return 0;
    int bits = min_int(6 + 2 * max_int(player->depth, 2), 21);
    double nodes = player->seconds > 0 ? player->seconds * 4e6 : 1e18;
    if (player->nodes && (double)player->nodes < nodes) nodes = (double)player->nodes;
    while (bits > 10 && (double)(1 << bits) > nodes) bits--;
    return bits;
}

static void *search_new(const kr_player *player) {
    Search *search = calloc(1, sizeof *search);
    if (!search) return NULL;
    search->player = *player;
    if (table_init(&search->table, table_bits(player)) &&
        (!player->patterns ||
         cache_init(&search->cache, player->patterns, KR_MAX_PLY * MAX_CHANGES)))
        return search;
    search_free(search);
    return NULL;
}

static void load_position(Search *search, const kr_state *state) {
    const kr_patterns *patterns = search->player.patterns;
    Purpose purpose = !patterns                 ? FOR_HEURISTIC
                      : patterns->feature_count ? FOR_FEATURES
                                                : FOR_CELLS;
    node_load(&search->node, (const State *)state, search->player.radius, purpose);
    if (!patterns) return;
    int8_t cells[KR_MAX_CELLS];
    state_board((const State *)state, cells);
    cache_load(&search->cache, cells, node_mover(&search->node));
}

static int32_t search_evaluate(void *search, const kr_state *state) {
    load_position(search, state);
    return evaluate(search);
}

static void begin_search(Search *search, const kr_state *state, const kr_stop *stop) {
    if (search->player.seconds > 0) search->deadline = clock_seconds() + search->player.seconds;
    search->stop = stop;
    search->nodes = search->next_poll = 0;
    search->halted = false;
    load_position(search, state);
    if (search->player.method != KR_FULL) return;
    table_forget(&search->table);
    memset(search->history, 0, sizeof search->history);
    for (int ply = 0; ply <= search->player.depth; ply++)
        search->killers[ply][0] = search->killers[ply][1] = NO_MOVE;
}

static void set_horizon(Search *search, int depth) {
    int quiescence = search->player.quiescence;
    search->deepest_ply = quiescence == KR_QUIESCENCE_ON ? depth + QUIESCENCE_PLIES : quiescence;
}

/* The first of several equally good moves is chosen, so they are shuffled. */
static int list_root_moves(Search *search, int depth, Random *random, int32_t *moves) {
    int method = search->player.method;
    set_horizon(search, depth);
    int count = method == KR_FULL ? tactics_within(search, depth, moves).count : 0;
    if (!count) count = node_moves(&search->node, moves);
    for (int i = count - 1; i > 0; i--) {
        uint32_t other = random_below(random, (uint32_t)i + 1);
        int32_t move = moves[i];
        moves[i] = moves[other];
        moves[other] = move;
    }
    if (method == KR_ORDERED || method == KR_FULL) {
        Picker picker;
        int32_t shuffled[MAX_MOVES];
        memcpy(shuffled, moves, (size_t)count * sizeof *moves);
        node_rank_moves(&search->node, moves, count, picker.ranks);
        picker_start(&picker, count);
        for (int i = 0; i < count; i++) moves[i] = shuffled[picker_next(&picker)];
    }
    return count;
}

/* One pass over the root. Each new best move goes to the front, so even a pass cut short by the
 * budget has compared its choice with the previous pass's. */
static void search_root(Search *search, int32_t *moves, int count, int depth, kr_choice *choice) {
    Best best = {-INFINITE, INFINITE, -INFINITE, NO_MOVE};
    set_horizon(search, depth);
    for (int i = 0; i < count && !try_move(search, &best, moves[i], depth); i++) {
        if (best.move != moves[i]) continue;
        memmove(moves + 1, moves, (size_t)i * sizeof *moves);
        choice->move = moves[0] = best.move;
        choice->score = best.score;
        choice->line_length = search->line_ends[0];
        memcpy(choice->line, search->lines[0], (size_t)choice->line_length * sizeof *moves);
    }
    if (!search->halted) choice->depth = depth;
}

static int search_run(void *handle, const kr_state *state, Random *random, const kr_stop *stop,
                      kr_choice *choice) {
    Search *search = handle;
    const kr_player *player = &search->player;
    begin_search(search, state, stop);
    int last = min_int(player->depth, node_plies_left(&search->node));
    int32_t moves[MAX_MOVES];
    int count = list_root_moves(search, last, random, moves);
    bool gambles = random_chance(random, player->gamble);
    int pick = gambles ? (int)random_below(random, (uint32_t)min_int(count, GAMBLE_MOVES)) : 0;
    choice->move = choice->line[0] = moves[pick];
    if (gambles) return KR_OK;
    bool deepens = player->method == KR_FULL || player->nodes || player->seconds > 0;
    for (int depth = deepens ? 1 : last; depth <= last && !search->halted; depth++) {
        search_root(search, moves, count, depth, choice);
        if (abs(choice->score) > KR_MAX_SCORE) break;
    }
    choice->nodes = search->nodes;
    return stop_requested(stop) ? KR_STOPPED : KR_OK;
}
