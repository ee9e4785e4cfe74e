/* Replays recorded games, and lists their positions for learners. */
#pragma once

#include <string.h>

#include "games/observation.h"

/* Some moves in a row of one game: few enough for a node to follow them. */
typedef struct {
    int plies;
    const int32_t *moves;
    const int8_t *wanted;
    bool before;
    int phase_parts;
} Chunk;

static void list_position(const State *state, kr_positions *next) {
    kr_view view = state_view(state);
    *next->to_move++ = (int8_t)view.to_move;
    if (next->observations && !view.over) {
        state_observe(state, view.to_move, next->observations);
        state_mask(state, next->legal);
        next->observations += observation_size(state_game(state));
        next->legal += state_game(state)->info.actions;
    }
    if (!next->boards) return;
    int area = board_area(state_game(state));
    state_board(state, next->boards);
    keep_owners(next->boards, area);
    next->boards += area;
}

/* `node` is at the start of the chunk, whose moves are known to be legal. */
static void extract_features(Node *node, Chunk chunk, kr_positions *next) {
    for (int played = 0;; played++) {
        int move = chunk.before ? played : played - 1;
        if (within(move, 0, chunk.plies - 1) && chunk.wanted[move]) {
            *next->phases++ = (int8_t)node_split_phase(node, chunk.phase_parts);
            *next->feature_counts = node_features(node, next->features);
            next->features += *next->feature_counts++;
        }
        if (played == chunk.plies) return;
        node_prepare(node);
        node_play(node, chunk.moves[played]);
    }
}

static int replay_chunk(State *state, Chunk chunk, kr_positions *next) {
    Node node;
    bool wants_features = next->phases && memchr(chunk.wanted, 1, (size_t)chunk.plies);
    if (wants_features) node_load(&node, state, (NodeOptions){.tracking = TRACK_FEATURES});
    for (int i = 0; i < chunk.plies; i++) {
        if (!within(chunk.wanted[i], 0, 1)) return KR_BAD_ARGUMENT;
        if (chunk.wanted[i] && chunk.before) list_position(state, next);
        int status = state_try(state, chunk.moves[i]);
        if (status != KR_OK) return status;
        if (chunk.wanted[i] && !chunk.before) list_position(state, next);
    }
    if (wants_features) extract_features(&node, chunk, next);
    return KR_OK;
}

static int replay_games(const kr_game *game, const kr_transcripts *games,
                        const kr_positions *positions) {
    if (games->phase_parts > game->info.max_phase_parts) return KR_BAD_ARGUMENT;
    State *state = state_new(game);
    int status = state ? KR_OK : KR_NO_MEMORY;
    kr_positions next = *positions;
    Chunk chunk = {0, games->moves, games->wanted, games->before, max_int(games->phase_parts, 1)};
    for (int32_t i = 0; i < games->count && status == KR_OK; i++) {
        state_restart(state, games->seeds[i]);
        for (int32_t left = games->plies[i]; left > 0 && status == KR_OK; left -= chunk.plies) {
            /* A node does not learn how chance fell, so it must be loaded again for each move. */
            chunk.plies = GAME_HAS_CHANCE ? 1 : min_int(left, KR_MAX_DEPTH);
            status = replay_chunk(state, chunk, &next);
            chunk.moves += chunk.plies;
            chunk.wanted += chunk.plies;
        }
        next.margins[i] = state_score(state);
    }
    free(state);
    return status;
}
