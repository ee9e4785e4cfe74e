/* How each game of a batch begins: a line of the book, then random moves. */
#pragma once

#include "games/game.h"

enum { OPENING_TRIES = 1000 };

/* The random streams of a batch: a game's opening and its play never share one. */
static Random opening_stream(const kr_batch *batch, int64_t number) {
    return random_stream(batch->seed, 2 * (uint64_t)(batch->paired ? number / 2 : number));
}

static Random play_stream(const kr_batch *batch, int64_t number) {
    return random_stream(batch->seed, 2 * (uint64_t)number + 1);
}

static bool is_valid_batch(const kr_game *game, const kr_batch *batch) {
    return within(batch->first, 0, INT64_MAX / 4) && batch->count >= 0 &&
           within(batch->min_opening, 0, batch->max_opening) &&
           batch->max_opening < game->info.max_plies && batch->book_count >= 0 &&
           batch->book_plies >= 0 && batch->clock >= 0 && batch->increment >= 0;
}

static int follow_book(State *state, const kr_batch *batch, int64_t number, MoveLog *log) {
    if (!batch->book_count) return KR_OK;
    int64_t row = (batch->paired ? number / 2 : number) % batch->book_count;
    const int32_t *moves = batch->book + row * batch->book_plies;
    for (int i = 0; i < batch->book_plies && moves[i] != KR_NO_MOVE; i++) {
        if (state_try(state, moves[i]) != KR_OK) return KR_BAD_ARGUMENT;
        log_move(log, moves[i]);
    }
    return KR_OK;
}

/* Starts a game with random moves that leave it unfinished. */
static int open_game(State *state, const kr_batch *batch, int64_t number, MoveLog *log,
                     uint64_t *seed) {
    Random random = opening_stream(batch, number);
    uint32_t lengths = (uint32_t)(batch->max_opening - batch->min_opening + 1);
    for (int tries = 0; tries < OPENING_TRIES; tries++) {
        int plies = batch->min_opening + (int)random_below(&random, lengths);
        state_restart(state, *seed = random_bits(&random));
        *log = (MoveLog){.moves = log->moves};
        if (follow_book(state, batch, number, log) != KR_OK) return KR_BAD_ARGUMENT;
        plies += log->plies;
        bool over = game_over(state);
        while (!over && log->plies < plies) {
            int32_t move = state_random_move(state, &random, KR_CAREFUL);
            state_play(state, move);
            log_move(log, move);
            over = game_over(state);
        }
        if (!over) return KR_OK;
    }
    return KR_NO_OPENING;
}

static int draw_opening(const kr_game *game, const kr_batch *batch, int64_t number, int32_t *moves,
                        uint64_t *seed) {
    if (!is_valid_batch(game, batch) || number < 0) return KR_BAD_ARGUMENT;
    State *state = state_new(game);
    if (!state) return KR_NO_MEMORY;
    MoveLog log = {.moves = moves};
    int status = open_game(state, batch, number, &log, seed);
    free(state);
    return status ? status : log.plies;
}
