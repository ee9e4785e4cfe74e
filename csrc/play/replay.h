/* Replays recorded games, and lists their positions for learners. */
#pragma once

#include <string.h>

#include "games/game.h"

/* Some moves in a row of one game: few enough for a node to follow them. */
typedef struct {
    int plies;
    const int32_t *moves;
    const int8_t *wanted;
    bool before;
    int phase_parts;
} Stretch;

static void list_position(const State *state, kr_positions *next) {
    *next->to_move++ = (int8_t)state_view(state).to_move;
    if (!next->boards) return;
    int area = board_area(state_game(state));
    state_board(state, next->boards);
    remove_markers(next->boards, area);
    next->boards += area;
}

/* `node` is at the start of the stretch, whose moves are known to be legal. */
static void extract_features(Node *node, Stretch stretch, kr_positions *next) {
    for (int played = 0;; played++) {
        int move = stretch.before ? played : played - 1;
        if (within(move, 0, stretch.plies - 1) && stretch.wanted[move]) {
            *next->phases++ = (int8_t)node_split_phase(node, stretch.phase_parts);
            *next->feature_counts = node_features(node, next->features);
            next->features += *next->feature_counts++;
        }
        if (played == stretch.plies) return;
        node_prepare(node);
        node_play(node, stretch.moves[played]);
    }
}

static int replay_stretch(State *state, Stretch stretch, kr_positions *next) {
    Node node;
    bool wants_features = next->phases && memchr(stretch.wanted, 1, (size_t)stretch.plies);
    if (wants_features) node_load(&node, state, (NodeOptions){.tracking = TRACK_FEATURES});
    for (int i = 0; i < stretch.plies; i++) {
        if (!within(stretch.wanted[i], 0, 1)) return KR_BAD_ARGUMENT;
        if (stretch.wanted[i] && stretch.before) list_position(state, next);
        int status = state_try(state, stretch.moves[i]);
        if (status != KR_OK) return status;
        if (stretch.wanted[i] && !stretch.before) list_position(state, next);
    }
    if (wants_features) extract_features(&node, stretch, next);
    return KR_OK;
}

static int replay_games(const kr_game *game, const kr_transcripts *games,
                        const kr_positions *positions) {
    if (games->phase_parts > game->info.max_phase_parts) return KR_BAD_ARGUMENT;
    State *state = state_new(game);
    int status = state ? KR_OK : KR_NO_MEMORY;
    kr_positions next = *positions;
    Stretch stretch = {0, games->moves, games->wanted, games->before,
                       max_int(games->phase_parts, 1)};
    for (int32_t i = 0; i < games->count && status == KR_OK; i++) {
        state_restart(state, games->seeds[i]);
        for (int32_t left = games->plies[i]; left > 0 && status == KR_OK; left -= stretch.plies) {
            /* A node does not learn how chance fell, so it must be loaded again for each move. */
            stretch.plies = GAME_HAS_CHANCE ? 1 : min_int(left, KR_MAX_DEPTH);
            status = replay_stretch(state, stretch, &next);
            stretch.moves += stretch.plies;
            stretch.wanted += stretch.plies;
        }
        next.margins[i] = state_score(state);
    }
    free(state);
    return status;
}
