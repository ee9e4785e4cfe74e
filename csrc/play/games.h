/* Plays batches of whole games. */
#pragma once

#include "play/exploration.h"
#include "play/openings.h"
#include "search/searcher.h"

/* What a game needs for a batch's kr_exploration. */
typedef struct {
    double epsilon;
    kr_generator *generator;
    uint64_t search_seed;
    int opening_plies; /* whose moves are already in the log's array */
} Explorer;

/* One game in progress. */
typedef struct {
    State *state;
    Random random;
    MoveLog log;
    int32_t *scores;
    int8_t *from_search;
    float *policies;       /* or NULL */
    Explorer *explorer;    /* or NULL */
    kr_effort *efforts[2]; /* by seat, or NULL */
    kr_clock *clocks;      /* by seat, or NULL */
    int winner;            /* the seat, once the game has ended */
    bool lost_on_time;
} LiveGame;

static void count_effort(kr_effort *effort, const kr_choice *choice, double seconds) {
    effort->moves++;
    effort->nodes += choice->nodes;
    effort->depths += choice->depth;
    effort->seconds += seconds;
    if (seconds > effort->longest) effort->longest = seconds;
}

/* Goes back to the start, so that the opening's positions are searched too. */
static void begin_exploring(LiveGame *live, Explorer *explorer, const kr_exploration *exploration,
                            int64_t index, uint64_t game_seed) {
    kr_generator *generator = exploration->epsilon > 0 ? exploration->generators[index] : NULL;
    *explorer =
        (Explorer){exploration->epsilon, generator, exploration->seeds[index], live->log.plies};
    live->explorer = explorer;
    live->log = (MoveLog){.moves = live->log.moves};
    state_restart(live->state, game_seed);
}

/* Records a search, and gives the move to play. */
KR_NOINLINE int32_t record_search(LiveGame *live, const kr_searcher *searcher,
                                  const kr_choice *choice) {
    int ply = live->log.plies;
    int32_t move = choice->move;
    const Explorer *explorer = live->explorer;
    if (explorer)
        move = ply < explorer->opening_plies
                   ? live->log.moves[ply]
                   : explored_move(live->state, move, explorer->epsilon, explorer->generator);
    live->scores[ply] = choice->score;
    live->from_search[ply] = choice->depth > 0 && move == choice->move;
    if (live->policies)
        write_policy(searcher, live->state, choice,
                     live->policies + (size_t)ply * (size_t)state_game(live->state)->info.actions);
    return move;
}

static int play_to_the_end(LiveGame *live, kr_searcher *const seats[2], const kr_stop *stop) {
    for (int seat = 0; seat < 2; seat++) searcher_new_game(seats[seat]);
    for (kr_view view; !(view = state_view(live->state)).over;) {
        kr_choice choice;
        int seat = state_seat(live->state, view.to_move);
        kr_effort *effort = live->efforts[seat];
        kr_clock *clock = live->clocks ? &live->clocks[seat] : NULL;
        if (live->explorer)
            live->random = random_stream(live->explorer->search_seed += SEED_STEP, 0);
        double started = effort || clock ? clock_seconds() : 0;
        int status = searcher_answer(seats[seat], live->state, &(kr_request){.clock = clock},
                                     &live->random, stop, &choice);
        if (status != KR_OK) return status;
        double seconds = effort || clock ? clock_seconds() - started : 0;
        if (effort) count_effort(effort, &choice, seconds);
        if (clock && (live->lost_on_time = seconds > clock->remaining)) {
            live->winner = 1 - seat;
            return KR_OK;
        }
        if (clock) clock->remaining += clock->increment - seconds;
        int32_t move = live->log.moves ? record_search(live, seats[seat], &choice) : choice.move;
        if ((status = state_try(live->state, move)) != KR_OK) return status;
        log_move(&live->log, move);
    }
    int winner = state_view(live->state).winner;
    live->winner = winner == KR_NOBODY ? winner : state_seat(live->state, winner);
    return KR_OK;
}

static bool is_uniform(const kr_searcher *searcher) {
    return searcher->player.method == KR_RANDOM && searcher->player.style == KR_UNIFORM;
}

static int play_batch(State *state, kr_searcher *const searchers[2], const kr_batch *batch,
                      const kr_stop *stop, const kr_records *records) {
    const kr_game *game = state_game(state);
    bool all_random = !GAME_SWAPS_SEATS && is_uniform(searchers[0]) && is_uniform(searchers[1]) &&
                      !records->efforts && !records->policies && !batch->exploration;
    MoveLog opening = {0};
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
            if (records->policies) live.policies = records->policies + written * game->info.actions;
        }
        /* A random game leaves the state at its opening, where the pair's other game starts. */
        bool opened = all_random && batch->paired && number % 2 && i > 0 && !records->moves;
        int status = opened ? KR_OK : open_game(state, batch, number, &opening, &seed);
        if (status != KR_OK) return status;
        if (records->moves) records->seeds[i] = seed;
        live.log = opening;
        if (all_random) {
            records->winners[i] = (int8_t)state_playout(state, &live.random, &live.log);
        } else {
            Explorer explorer;
            if (batch->exploration) begin_exploring(&live, &explorer, batch->exploration, i, seed);
            kr_searcher *const seats[2] = {searchers[number % 2], searchers[1 - number % 2]};
            for (int seat = 0; seat < 2 && records->efforts; seat++)
                live.efforts[seat] = &records->efforts[(number + seat) % 2];
            kr_clock full = {.remaining = batch->clock, .increment = batch->increment};
            kr_clock clocks[2] = {full, full};
            if (batch->clock > 0) live.clocks = clocks;
            if ((status = play_to_the_end(&live, seats, stop)) != KR_OK) return status;
            records->winners[i] = (int8_t)live.winner;
        }
        if (records->lost_on_time) records->lost_on_time[i] = live.lost_on_time;
        records->plies[i] = live.log.plies;
        records->digests[i] = live.log.digest;
    }
    return KR_OK;
}

static int play_games(const kr_game *game, const kr_player *players, const kr_batch *batch,
                      const kr_stop *stop, const kr_records *records) {
    if (!is_valid_batch(game, batch) || (batch->exploration && !records->moves))
        return KR_BAD_ARGUMENT;
    kr_searcher *searchers[2] = {NULL, NULL};
    State *state = state_new(game);
    int status = state ? KR_OK : KR_NO_MEMORY;
    /* One searcher can serve both sides, unless it keeps its work from move to move. */
    bool can_share = !players->reuse && !memcmp(players, players + 1, sizeof *players);
    int distinct = can_share ? 1 : 2;
    for (int i = 0; i < distinct && status == KR_OK; i++)
        status = searcher_new(game, &players[i], &searchers[i]);
    searchers[1] = searchers[distinct - 1];
    if (status == KR_OK) status = play_batch(state, searchers, batch, stop, records);
    for (int i = 0; i < distinct; i++) searcher_free(searchers[i]);
    free(state);
    return status;
}
