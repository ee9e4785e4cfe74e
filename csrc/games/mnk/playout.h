/* Random games of k-in-a-row, played to the end as fast as possible. */
#pragma once

#include "games/mnk/columns.h"
#include "games/mnk/node.h"

/* Any game but renju: draws from a shrinking list of the legal moves. */
static int playout_on_lines(const State *start, Random *random, MoveLog *log) {
    const Game *game = game_of(start);
    LineStones stones;
    uint8_t heights[MAX_SIDE];
    int32_t moves[MAX_MOVES];
    copy_stones(game, stones, start->stones);
    memcpy(heights, start->heights, sizeof heights);
    for (int ply = start->plies, count = state_moves(start, moves); count; ply++) {
        uint32_t pick = random_below(random, (uint32_t)count);
        int32_t move = moves[pick];
        int cell = game->gravity ? heights[move]++ * game->width + move : move;
        if (!game->gravity || heights[move] == game->height) moves[pick] = moves[--count];
        log_move(log, move);
        if (place_stone(game, stones, cell, game->mover[ply])) return game->mover[ply];
    }
    return KR_NOBODY;
}

static int playout_on_bitboard(const State *start, Random *random, MoveLog *log) {
    const Game *game = game_of(start);
    int stride = game->height + 1;
    uint8_t heights[MAX_SIDE];
    int32_t moves[MAX_SIDE];
    memcpy(heights, start->heights, sizeof heights);
    uint64_t own = stones_in_columns(start, start->plies & 1);
    uint64_t other = stones_in_columns(start, ~start->plies & 1);
    for (int ply = start->plies, count = state_moves(start, moves); count; ply++) {
        uint32_t pick = random_below(random, (uint32_t)count);
        int32_t column = moves[pick];
        uint64_t placed = own | 1ull << (column * stride + heights[column]);
        if (++heights[column] == game->height) moves[pick] = moves[--count];
        log_move(log, column);
        if (has_four(placed, stride)) return ply & 1;
        own = other;
        other = placed;
    }
    return KR_NOBODY;
}

KR_NOINLINE int playout_of_renju(const State *start, Random *random, MoveLog *log) {
    State state;
    copy_state(&state, start);
    while (!state_over(&state)) {
        int32_t move = state_random_move(&state, random, KR_UNIFORM);
        log_move(log, move);
        state_play(&state, move);
    }
    return state.winner;
}

static int state_playout(const State *start, Random *random, MoveLog *log) {
    if (game_of(start)->rule == RENJU) return playout_of_renju(start, random, log);
    /* Local copies stay in registers. */
    Random local_random = *random;
    MoveLog local = *log;
    int winner = fits_columns(game_of(start)) ? playout_on_bitboard(start, &local_random, &local)
                                              : playout_on_lines(start, &local_random, &local);
    *random = local_random;
    *log = local;
    return winner;
}

static int node_playout(const Node *node, Random *random, int style) {
    (void)style;
    return state_playout(&node->state, random, &(MoveLog){0});
}
