/* Plays batches of whole games. */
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
           batch->max_opening < game->info.max_plies && batch->book_count >= 0 &&
           batch->book_plies >= 0;
}

static int follow_book(kr_state *state, const kr_batch *batch, int64_t number,
                       Transcript *transcript) {
    if (!batch->book_count) return KR_OK;
    int64_t row = (batch->paired ? number / 2 : number) % batch->book_count;
    const int32_t *moves = batch->book + row * batch->book_plies;
    for (int i = 0; i < batch->book_plies && moves[i] != KR_NO_MOVE; i++) {
        if (kr_state_play(state, moves[i]) != KR_OK) return KR_BAD_ARGUMENT;
        transcribe(transcript, moves[i]);
    }
    return KR_OK;
}

/* Starts a game with random moves that leave it unfinished. */
static int open_game(kr_state *state, const kr_batch *batch, int64_t number, Transcript *transcript,
                     uint64_t *seed) {
    const kr_game *game = state->game;
    const Family *family = game->family;
    Random random = opening_stream(batch, number);
    uint32_t lengths = (uint32_t)(batch->max_opening - batch->min_opening + 1);
    for (int tries = 0; tries < OPENING_TRIES; tries++) {
        int plies = batch->min_opening + (int)random_below(&random, lengths);
        family->start(state, game, *seed = random_bits(&random));
        *transcript = (Transcript){.moves = transcript->moves};
        if (follow_book(state, batch, number, transcript) != KR_OK) return KR_BAD_ARGUMENT;
        plies += transcript->plies;
        bool over = family->view(state).over;
        while (!over && transcript->plies < plies) {
            int32_t move = family->random_move(state, &random, KR_CAREFUL);
            family->play(state, move);
            transcribe(transcript, move);
            over = family->view(state).over;
        }
        if (!over) return KR_OK;
    }
    return KR_NO_OPENING;
}

int kr_draw_opening(const kr_game *game, const kr_batch *batch, int64_t number, int32_t *moves,
                    uint64_t *seed) {
    if (!is_sound(game, batch) || number < 0) return KR_BAD_ARGUMENT;
    kr_state *state = kr_state_new(game, 0);
    if (!state) return KR_NO_MEMORY;
    Transcript transcript = {.moves = moves};
    int status = open_game(state, batch, number, &transcript, seed);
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
    kr_effort *efforts[2]; /* by seat, or NULL */
} LiveGame;

static void count_effort(kr_effort *effort, const kr_choice *choice, double seconds) {
    effort->moves++;
    effort->nodes += choice->nodes;
    effort->depths += choice->depth;
    effort->seconds += seconds;
    if (seconds > effort->longest) effort->longest = seconds;
}

static int play_to_the_end(LiveGame *live, kr_searcher *const seats[2], const kr_stop *stop) {
    const Family *family = live->state->game->family;
    for (kr_view view; !(view = family->view(live->state)).over;) {
        kr_choice choice;
        kr_effort *effort = live->efforts[view.to_move];
        double started = effort ? clock_seconds() : 0;
        int status =
            searcher_choose(seats[view.to_move], live->state, &live->random, stop, &choice);
        if (effort) count_effort(effort, &choice, clock_seconds() - started);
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

static bool is_uniform(const kr_searcher *searcher) {
    return searcher->player.method == KR_RANDOM && searcher->player.style == KR_UNIFORM;
}

static int play_batch(kr_state *state, kr_searcher *const searchers[2], const kr_batch *batch,
                      const kr_stop *stop, const kr_records *records) {
    const kr_game *game = state->game;
    bool all_random = is_uniform(searchers[0]) && is_uniform(searchers[1]) && !records->efforts;
    Transcript opening = {0};
    uint64_t seed = 0;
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
        int status = opened ? KR_OK : open_game(state, batch, number, &opening, &seed);
        if (status != KR_OK) return status;
        if (records->moves) records->seeds[i] = seed;
        live.transcript = opening;
        if (all_random) {
            records->winners[i] =
                (int8_t)game->family->play_out(state, &live.random, &live.transcript);
        } else {
            kr_searcher *const seats[2] = {searchers[number % 2], searchers[1 - number % 2]};
            for (int seat = 0; seat < 2 && records->efforts; seat++)
                live.efforts[seat] = &records->efforts[(number + seat) % 2];
            if ((status = play_to_the_end(&live, seats, stop)) != KR_OK) return status;
            records->winners[i] = (int8_t)game->family->view(state).winner;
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
    /* A searcher remembers nothing that changes its moves, so one can serve both sides. */
    int distinct = memcmp(players, players + 1, sizeof *players) ? 2 : 1;
    for (int i = 0; i < distinct && status == KR_OK; i++)
        status = kr_searcher_new(game, &players[i], &searchers[i]);
    searchers[1] = searchers[distinct - 1];
    if (status == KR_OK) status = play_batch(state, searchers, batch, stop, records);
    for (int i = 0; i < distinct; i++) kr_searcher_free(searchers[i]);
    kr_state_free(state);
    return status;
}
