/* Plays batches of whole games, and replays recorded ones. */
#include <stdlib.h>
#include <string.h>

#include "search/searcher.h"

enum { OPENING_TRIES = 1000 };

/* The random streams of a batch: a game's opening and its play never share one. */
static Random opening_stream(const kr_batch *batch, int64_t number) {
    return random_stream(batch->seed, 2 * (uint64_t)(batch->paired ? number / 2 : number));
}

static Random play_stream(const kr_batch *batch, int64_t number) {
    return random_stream(batch->seed, 2 * (uint64_t)number + 1);
}

static bool is_sound(const kr_game *game, const kr_batch *batch) {
    return within(batch->first, 0, INT64_MAX / 4) && batch->count >= 0 &&
           within(batch->min_opening, 0, batch->max_opening) &&
           batch->max_opening < game->info.max_plies;
}

/* Starts a game with random moves that leave it unfinished. */
static int open_game(kr_state *state, const kr_batch *batch, int64_t number,
                     Transcript *transcript) {
    const kr_game *game = state->game;
    const Family *family = game->family;
    Random random = opening_stream(batch, number);
    uint32_t lengths = (uint32_t)(batch->max_opening - batch->min_opening + 1);
    for (int tries = 0; tries < OPENING_TRIES; tries++) {
        int plies = batch->min_opening + (int)random_below(&random, lengths);
        family->start(state, game, random_bits(&random));
        *transcript = (Transcript){.moves = transcript->moves};
        bool over = false;
        while (!over && transcript->plies < plies) {
            int32_t move = family->random_move(state, &random);
            family->play(state, move);
            transcribe(transcript, move);
            over = family->view(state).over;
        }
        if (!over) return KR_OK;
    }
    return KR_NO_OPENING;
}

int kr_draw_opening(const kr_game *game, const kr_batch *batch, int64_t number, int32_t *moves) {
    if (!is_sound(game, batch) || number < 0) return KR_BAD_ARGUMENT;
    kr_state *state = kr_state_new(game, 0);
    if (!state) return KR_NO_MEMORY;
    Transcript transcript = {.moves = moves};
    int status = open_game(state, batch, number, &transcript);
    kr_state_free(state);
    return status ? status : transcript.plies;
}

/* One game in progress. */
typedef struct {
    kr_state *state;
    Random random;
    Transcript transcript;
    int32_t *scores;
    int8_t *from_search;
} LiveGame;

static int play_to_the_end(LiveGame *live, kr_searcher *const seats[2], const kr_stop *stop) {
    const Family *family = live->state->game->family;
    for (kr_view view; !(view = family->view(live->state)).over;) {
        kr_choice choice;
        int status =
            searcher_choose(seats[view.to_move], live->state, &live->random, stop, &choice);
        if (status == KR_OK) status = family->play(live->state, choice.move);
        if (status != KR_OK) return status;
        if (live->transcript.moves) {
            live->scores[view.plies] = choice.score;
            live->from_search[view.plies] = choice.depth > 0;
        }
        transcribe(&live->transcript, choice.move);
    }
    return KR_OK;
}

static int play_batch(kr_state *state, kr_searcher *const searchers[2], const kr_batch *batch,
                      const kr_stop *stop, const kr_records *records) {
    const kr_game *game = state->game;
    bool all_random = !searchers[0]->search && !searchers[1]->search;
    Transcript opening = {0};
    for (int64_t i = 0, written = 0; i < batch->count; written += records->plies[i++]) {
        if (stop_requested(stop)) return KR_STOPPED;
        int64_t number = batch->first + i;
        LiveGame live = {.state = state, .random = play_stream(batch, number)};
        if (records->moves) {
            opening.moves = records->moves + written;
            size_t room = (size_t)game->info.max_plies;
            live.scores = memset(records->scores + written, 0, room * sizeof(int32_t));
            live.from_search = memset(records->from_search + written, 0, room);
        }
        /* A random game leaves the state at its opening, where the pair's other game starts. */
        bool opened = all_random && batch->paired && number % 2 && i > 0 && !records->moves;
        int status = opened ? KR_OK : open_game(state, batch, number, &opening);
        if (status != KR_OK) return status;
        live.transcript = opening;
        if (all_random) {
            records->winners[i] =
                (int8_t)game->family->play_out(state, &live.random, &live.transcript);
        } else {
            kr_searcher *const seats[2] = {searchers[number % 2], searchers[1 - number % 2]};
            if ((status = play_to_the_end(&live, seats, stop)) != KR_OK) return status;
            records->winners[i] = (int8_t)kr_state_view(state).winner;
        }
        records->plies[i] = live.transcript.plies;
        records->digests[i] = live.transcript.digest;
    }
    return KR_OK;
}

int kr_play_games(const kr_game *game, const kr_player *players, const kr_batch *batch,
                  const kr_stop *stop, const kr_records *records) {
    if (!is_sound(game, batch)) return KR_BAD_ARGUMENT;
    kr_searcher *searchers[2] = {NULL, NULL};
    kr_state *state = kr_state_new(game, 0);
    int status = state ? KR_OK : KR_NO_MEMORY;
    for (int i = 0; i < 2 && status == KR_OK; i++)
        status = kr_searcher_new(game, &players[i], &searchers[i]);
    if (status == KR_OK) status = play_batch(state, searchers, batch, stop, records);
    for (int i = 0; i < 2; i++) kr_searcher_free(searchers[i]);
    kr_state_free(state);
    return status;
}

/* At most KR_MAX_DEPTH moves. `before` is room for a copy of the state. */
static int replay_stretch(kr_state *state, kr_state *before, const int32_t *moves, int count,
                          kr_positions *next) {
    const kr_game *game = state->game;
    memcpy(before, state, game->family->state_size);
    for (int i = 0; i < count; i++) {
        int status = kr_state_play(state, moves[i]);
        if (status != KR_OK) return status;
        kr_state_board(state, next->boards);
        next->boards += game->info.width * game->info.height;
        *next->to_move++ = (int8_t)kr_state_view(state).to_move;
    }
    if (next->phases) game->family->survey(before, moves, count, next);
    return KR_OK;
}

int kr_replay(const kr_game *game, const int32_t *moves, const int32_t *plies, int32_t game_count,
              const kr_positions *positions) {
    kr_state *state = kr_state_new(game, 0), *before = kr_state_new(game, 0);
    int status = state && before ? KR_OK : KR_NO_MEMORY;
    kr_positions next = *positions;
    for (int32_t i = 0; i < game_count && status == KR_OK; moves += plies[i++]) {
        game->family->start(state, game, 0);
        for (int32_t ply = 0; ply < plies[i] && status == KR_OK; ply += KR_MAX_DEPTH) {
            int count = min_int(plies[i] - ply, KR_MAX_DEPTH);
            status = replay_stretch(state, before, moves + ply, count, &next);
        }
    }
    kr_state_free(state);
    kr_state_free(before);
    return status;
}
