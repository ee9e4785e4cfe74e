/* Self-play of several games at once. Each game's search runs until it pauses at a leaf that is not
 * in the cache, and the network then evaluates those leaves in one batch. */
#pragma once

#include "play/openings.h"
#include "training/alphazero/moves.h"

enum { MAX_SLOTS_IN_PLAY = 8 };

typedef struct {
    const kr_self_play *settings;
    const kr_batch *batch;
    const kr_self_play_records *records;
    const kr_stop *stop;
    kr_player player;
    int64_t begun; /* games */
    Inference inference;
    Slot slots[MAX_SLOTS_IN_PLAY];
} SelfPlay;

static int begin_game(SelfPlay *play, Slot *slot) {
    slot->index = play->begun < play->batch->count ? play->begun++ : -1;
    if (slot->index < 0) return KR_OK;
    int64_t number = play->batch->first + slot->index;
    MoveLog log = {.moves = play->records->games->moves +
                            slot->index * state_game(slot->state)->info.max_plies};
    int status = open_game(slot->state, play->batch, number, &log,
                           play->records->games->seeds + slot->index);
    slot->search.random = play_stream(play->batch, number);
    slot->decided_plies = 0;
    if (status == KR_OK) begin_move(slot, play->settings, &play->player);
    return status;
}

/* Says whether the simulation now waits for the network. */
static bool simulate_slot(SelfPlay *play, Slot *slot) {
    bool steered = play->settings->gumbel && slot->search.simulations;
    TreeNode *first = steered ? gumbel_next(&slot->gumbel, root_branch(slot)) : NULL;
    bool waits = begin_simulation(&slot->search, &slot->position, first, &slot->paused) == PAUSED;
    if (waits) {
        const Evaluation *known =
            inference_ask(&play->inference, &slot->position.node, &slot->query);
        if (known) resume_move(slot, play->settings, &play->inference, known);
        waits = !known;
        play->records->counts[0]++, play->records->counts[1] += waits;
    }
    return_to_root(&slot->position);
    return waits;
}

/* Plays on until the slot waits for the network, or no game is left for it. */
static int advance_slot(SelfPlay *play, Slot *slot) {
    int status = KR_OK;
    while (status == KR_OK && slot->index >= 0) {
        if (stop_requested(play->stop)) return KR_STOPPED;
        if (slot->search.simulations < slot->simulations && !LOAD(slot->search.tree.nodes->proof)) {
            if (simulate_slot(play, slot)) break;
            continue;
        }
        finish_move(slot, play->settings, play->records);
        play->records->games->plies[slot->index] = state_view(slot->state).plies;
        if (game_over(slot->state))
            status = begin_game(play, slot);
        else
            begin_move(slot, play->settings, &play->player);
    }
    return status;
}

static int play_slots(SelfPlay *play) {
    Slot *end = play->slots + MAX_SLOTS_IN_PLAY;
    for (;;) {
        for (Slot *slot = play->slots; slot < end; slot++) {
            int status = advance_slot(play, slot);
            if (status != KR_OK) return status;
        }
        if (!play->inference.waiting) return KR_OK;
        inference_run(&play->inference);
        for (Slot *slot = play->slots; slot < end; slot++)
            if (slot->index >= 0)
                resume_move(slot, play->settings, &play->inference,
                            inference_answer(&play->inference, &slot->query));
    }
}

/* Games end in any order, so each was given max_plies places. This closes the gaps. */
static void join_games(const kr_game *game, int64_t count, const kr_self_play_records *records) {
    const kr_records *games = records->games;
    const struct {
        void *start;
        size_t width; /* in bytes, for each move */
    } arrays[] = {{games->moves, sizeof(int32_t)},
                  {games->from_search, 1},
                  {games->policies, sizeof(float) * (size_t)game->info.actions},
                  {records->values, sizeof(float)},
                  {records->examples, 1}};
    for (size_t n = 0; n < sizeof arrays / sizeof *arrays; n++) {
        char *from = arrays[n].start, *to = from;
        for (int64_t i = 0; i < count; i++) {
            size_t bytes = (size_t)games->plies[i] * arrays[n].width;
            memmove(to, from, bytes);
            to += bytes, from += (size_t)game->info.max_plies * arrays[n].width;
        }
    }
}

static int slot_init(SelfPlay *play, Slot *slot, const kr_game *game, bool uses_tactics) {
    if (!(slot->state = state_new(game)) ||
        !tree_init(&slot->search.tree, game, &play->player, BY_HEADS, false))
        return KR_NO_MEMORY;
    slot->search.tree.uses_tactics = uses_tactics;
    int status = position_init(&slot->position, game, &play->player);
    return status == KR_OK ? begin_game(play, slot) : status;
}

static bool is_valid_self_play(const kr_self_play *settings) {
    return within(settings->simulations, 1, 1 << 20) &&
           within(settings->fast_simulations, 1, settings->simulations) &&
           settings->candidates > 0 && settings->temperature >= 0.01f &&
           settings->value_scale >= 0 && settings->value_scale <= 10 && settings->noise >= 0 &&
           settings->noise <= 1;
}

/* A network that has the game's features gets its tactics and its choice of candidates too. */
static int play_itself(const kr_game *game, const kr_model *model, const kr_self_play *settings,
                       const kr_batch *batch, const kr_stop *stop,
                       const kr_self_play_records *records) {
    if (!is_valid_batch(game, batch) || !is_valid_self_play(settings)) return KR_BAD_ARGUMENT;
    SelfPlay *play = aligned_new(sizeof *play);
    if (!play) return KR_NO_MEMORY;
    play->settings = settings, play->batch = batch, play->records = records, play->stop = stop;
    int status = inference_init(&play->inference, model, game, MAX_SLOTS_IN_PLAY);
    bool knows_game = status == KR_OK && play->inference.forward.spec->features;
    play->player = (kr_player){.method = KR_BATCHED_MCTS,
                               .nodes = settings->simulations + 1,
                               .threads = 1,
                               .style = knows_game ? KR_LIGHT : KR_UNIFORM};
    memcpy(play->player.game_options, settings->game_options, sizeof settings->game_options);
    for (int i = 0; i < MAX_SLOTS_IN_PLAY && status == KR_OK; i++)
        status = slot_init(play, play->slots + i, game, knows_game);
    if (status == KR_OK) status = play_slots(play);
    if (status == KR_OK) join_games(game, batch->count, records);

    for (Slot *slot = play->slots; slot < play->slots + MAX_SLOTS_IN_PLAY; slot++) {
        position_destroy(&slot->position);
        tree_destroy(&slot->search.tree);
        free(slot->state);
    }
    inference_destroy(&play->inference);
    aligned_free(play);
    return status;
}
