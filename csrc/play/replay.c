/* Replays recorded games, and lists their positions for learners. */
#include <string.h>

#include "base/family.h"

static void list_position(const kr_state *state, kr_positions *next) {
    const kr_game *game = state->game;
    *next->to_move++ = (int8_t)game->family->view(state).to_move;
    if (!next->boards) return;
    kr_state_board(state, next->boards);
    hide_food(next->boards, game->info.width * game->info.height);
    next->boards += game->info.width * game->info.height;
}

/* One game of at most KR_MAX_DEPTH moves, from `state`. `start` is room for a copy of that. */
static int replay_stretch(kr_state *state, kr_state *start, const kr_transcripts *stretch,
                          kr_positions *next) {
    const Family *family = state->game->family;
    bool surveys = next->phases && memchr(stretch->wanted, 1, (size_t)*stretch->plies);
    if (surveys) memcpy(start, state, family->state_size);
    for (int i = 0; i < *stretch->plies; i++) {
        if (!within(stretch->wanted[i], 0, 1)) return KR_BAD_ARGUMENT;
        if (stretch->wanted[i] && stretch->before) list_position(state, next);
        int status = family->play(state, stretch->moves[i]);
        if (status != KR_OK) return status;
        if (stretch->wanted[i] && !stretch->before) list_position(state, next);
    }
    if (surveys) family->survey(start, stretch, next);
    return KR_OK;
}

int kr_replay(const kr_game *game, const kr_transcripts *games, const kr_positions *positions) {
    kr_state *state = kr_state_new(game, 0), *start = kr_state_new(game, 0);
    int status = state && start ? KR_OK : KR_NO_MEMORY;
    kr_positions next = *positions;
    int32_t plies;
    kr_transcripts stretch = {1, &plies, NULL, games->moves, games->wanted, games->before};
    for (int32_t i = 0; i < games->count && status == KR_OK; i++) {
        game->family->start(state, game, games->seeds[i]);
        for (int32_t left = games->plies[i]; left > 0 && status == KR_OK; left -= plies) {
            /* A search node does not learn how chance fell, so it must not be carried far. */
            plies = game->family->has_food ? 1 : min_int(left, KR_MAX_DEPTH);
            status = replay_stretch(state, start, &stretch, &next);
            stretch.moves += plies;
            stretch.wanted += plies;
        }
        next.margins[i] = game->family->score(state);
    }
    kr_state_free(state);
    kr_state_free(start);
    return status;
}
