/* A player at work: checks its settings, and hands each position to its family's search. */
#include "search/searcher.h"

#include <stdlib.h>

#include "eval/lines.h"
#include "eval/network.h"
#include "eval/patterns.h"
#include "eval/position_table.h"
#include "search/solver.h"

static bool patterns_fit(const kr_patterns *patterns, const kr_game_info *info) {
    return patterns->index.cell_count == info->width * info->height &&
           (patterns->kind != KR_PATTERNS_SUM || patterns->table_count == info->phases) &&
           (!patterns->feature_count || patterns->feature_count == info->features);
}

static bool network_fits(const kr_network_form *form, const kr_game_info *info) {
    return form->cell_count == info->width * info->height &&
           (!form->feature_count || form->feature_count == info->features) &&
           form->units[form->layer_count - 1] == (form->rates_moves ? info->outputs : 1);
}

static bool can_play(const kr_game *game, const kr_player *player) {
    if (!(player->epsilon >= 0 && player->epsilon <= 1) ||
        !within(player->style, KR_UNIFORM, KR_LIGHT))
        return false;
    if (player->method == KR_RANDOM || player->method == KR_PERFECT) return true;
    if (player->method == KR_LOOKUP) return player->table && table_fits(player->table, game);
    if (!!player->patterns + !!player->network + !!player->lines > 1) return false;
    if (player->patterns && !patterns_fit(player->patterns, &game->info)) return false;
    if (player->lines && player->lines->cell_count != game->info.width * game->info.height)
        return false;
    if (player->network && !network_fits(&player->network->form, &game->info)) return false;
    if (player->method >= KR_MCTS && !player->nodes && !(player->seconds > 0)) return false;
    return within(player->method, KR_MINIMAX, KR_GUIDED_MCTS) &&
           within(player->heuristic, 0, game->info.heuristics - 1) && player->scale > 0 &&
           within(player->depth, 1, KR_MAX_DEPTH) && within(player->threads, 1, KR_MAX_THREADS) &&
           player->nodes >= 0 && player->seconds >= 0 && within(player->radius, 0, 26) &&
           within(player->quiescence, KR_QUIESCENCE_ON, KR_MAX_PLY - 1);
}

int kr_searcher_new(const kr_game *game, const kr_player *player, kr_searcher **out) {
    if (!can_play(game, player)) return KR_BAD_ARGUMENT;
    kr_searcher *searcher = malloc(sizeof *searcher);
    if (!searcher) return KR_NO_MEMORY;
    *searcher = (kr_searcher){.family = game->family, .game = game, .player = *player};
    int status = KR_OK;
    if (player->method == KR_PERFECT)
        status = kr_solver_new(game, &searcher->solver);
    else if (within(player->method, KR_MINIMAX, KR_GUIDED_MCTS))
        status = (searcher->search = game->family->search_new(game, player)) ? KR_OK : KR_NO_MEMORY;
    if (status == KR_OK)
        *out = searcher;
    else
        free(searcher);
    return status;
}

void kr_searcher_free(kr_searcher *searcher) {
    if (!searcher) return;
    if (searcher->search) searcher->family->search_free(searcher->search);
    if (searcher->solver) kr_solver_free(searcher->solver);
    free(searcher);
}

int searcher_choose(kr_searcher *searcher, const kr_state *state, Random *random,
                    const kr_stop *stop, kr_choice *choice) {
    const Family *family = searcher->family;
    const kr_player *player = &searcher->player;
    int status = KR_OK;
    choice->score = choice->depth = 0;
    choice->nodes = 0;
    choice->line_length = 1;
    if (player->method == KR_RANDOM || random_chance(random, player->epsilon))
        choice->move = family->random_move(state, random, player->style);
    else if (player->method == KR_PERFECT)
        status = solver_choose(searcher->solver, state, random, stop, choice);
    else if (player->method == KR_LOOKUP)
        table_choose(player->table, state, random, choice);
    else
        status = family->search_run(searcher->search, state, random, stop, choice);
    choice->line[0] = choice->move;
    return status;
}

static int check_position(const kr_searcher *searcher, const kr_state *state) {
    if (state->game != searcher->game) return KR_BAD_ARGUMENT;
    return state->game->family->view(state).over ? KR_GAME_OVER : KR_OK;
}

int kr_searcher_choose(kr_searcher *searcher, const kr_state *state, uint64_t seed,
                       const kr_stop *stop, kr_choice *choice) {
    int status = check_position(searcher, state);
    Random random = random_stream(seed, 0);
    return status ? status : searcher_choose(searcher, state, &random, stop, choice);
}

int kr_searcher_evaluate(kr_searcher *searcher, const kr_state *state, int32_t *score) {
    int status = searcher->search ? check_position(searcher, state) : KR_BAD_ARGUMENT;
    if (status == KR_OK) *score = searcher->family->search_evaluate(searcher->search, state);
    return status;
}
