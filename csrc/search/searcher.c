/* A player at work: checks its settings, and hands each position to its family's search. */
#include "search/searcher.h"

#include <stdlib.h>

#include "eval/patterns.h"

static bool can_play(const kr_game *game, const kr_player *player) {
    if (!(player->epsilon >= 0 && player->epsilon <= 1)) return false;
    if (player->method == KR_RANDOM) return true;
    const kr_patterns *patterns = player->patterns;
    if (patterns &&
        (patterns->index.cell_count != game->info.width * game->info.height ||
         (patterns->kind == KR_PATTERNS_SUM && patterns->table_count != game->info.phases) ||
         (patterns->feature_count && patterns->feature_count != game->info.features)))
        return false;
    return within(player->method, KR_MINIMAX, KR_FULL) && within(player->depth, 1, KR_MAX_DEPTH) &&
           player->nodes >= 0 && player->seconds >= 0 && within(player->radius, 0, 26) &&
           within(player->quiescence, KR_QUIESCENCE_ON, KR_MAX_PLY - 1);
}

int kr_searcher_new(const kr_game *game, const kr_player *player, kr_searcher **out) {
    if (!can_play(game, player)) return KR_BAD_ARGUMENT;
    kr_searcher *searcher = malloc(sizeof *searcher);
    if (!searcher) return KR_NO_MEMORY;
    *searcher = (kr_searcher){.game = game, .player = *player};
    if (player->method != KR_RANDOM && !(searcher->search = game->family->search_new(player))) {
        free(searcher);
        return KR_NO_MEMORY;
    }
    *out = searcher;
    return KR_OK;
}

void kr_searcher_free(kr_searcher *searcher) {
    if (searcher && searcher->search) searcher->game->family->search_free(searcher->search);
    free(searcher);
}

int searcher_choose(kr_searcher *searcher, const kr_state *state, Random *random,
                    const kr_stop *stop, kr_choice *choice) {
    const Family *family = searcher->game->family;
    choice->score = choice->depth = 0;
    choice->nodes = 0;
    choice->line_length = 1;
    if (searcher->search && !random_chance(random, searcher->player.epsilon))
        return family->search_run(searcher->search, state, random, stop, choice);
    choice->move = choice->line[0] = family->random_move(state, random);
    return KR_OK;
}

static int check_position(const kr_searcher *searcher, const kr_state *state) {
    if (state->game != searcher->game) return KR_BAD_ARGUMENT;
    return kr_state_view(state).over ? KR_GAME_OVER : KR_OK;
}

int kr_searcher_choose(kr_searcher *searcher, const kr_state *state, uint64_t seed,
                       const kr_stop *stop, kr_choice *choice) {
    int status = check_position(searcher, state);
    Random random = random_stream(seed, 0);
    return status ? status : searcher_choose(searcher, state, &random, stop, choice);
}

int kr_searcher_evaluate(kr_searcher *searcher, const kr_state *state, int32_t *score) {
    int status = searcher->search ? check_position(searcher, state) : KR_BAD_ARGUMENT;
    if (status == KR_OK) *score = searcher->game->family->search_evaluate(searcher->search, state);
    return status;
}
