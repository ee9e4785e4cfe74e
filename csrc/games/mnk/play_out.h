/* Random games of k-in-a-row, played to the end as fast as possible. */
#pragma once

#include "games/mnk/rules.h"

/* Any game: draws from a shrinking list of the legal moves. */
static int play_out_on_lines(const State *start, Random *random, Transcript *transcript) {
    const Game *game = game_of(start);
    uint32_t stones[MAX_LINES][2];
    uint8_t heights[MAX_SIDE];
    int32_t moves[MAX_MOVES];
    memcpy(stones, start->stones, (size_t)game->first_line[4] * sizeof *stones);
    memcpy(heights, start->heights, sizeof heights);
    for (int ply = start->plies, count = state_moves(start, moves); count; ply++) {
        uint32_t pick = random_below(random, (uint32_t)count);
        int32_t move = moves[pick];
        int cell = game->gravity ? heights[move]++ * game->width + move : move;
        if (!game->gravity || heights[move] == game->height) moves[pick] = moves[--count];
        transcribe(transcript, move);
        if (place_stone(game, stones, cell, game->mover[ply])) return game->mover[ply];
    }
    return KR_NOBODY;
}

KR_INLINE uint64_t fours_along(uint64_t stones, int step) {
    uint64_t pairs = stones & stones >> step;
    return pairs & pairs >> 2 * step;
}

/* Connect Four in one word a player: column after column, each with a spare bit on top so that
 * no run crosses from one to the next. */
static int play_out_on_bitboard(const State *start, Random *random, Transcript *transcript) {
    const Game *game = game_of(start);
    int stride = game->height + 1;
    uint64_t stones[2] = {0, 0};
    uint8_t heights[MAX_SIDE];
    int32_t moves[MAX_SIDE];
    memcpy(heights, start->heights, sizeof heights);
    for (int ply = 0; ply < start->plies; ply++) {
        int cell = start->history[ply];
        stones[ply & 1] |= 1ull << (column_of(game, cell) * stride + row_of(game, cell));
    }
    uint64_t own = stones[start->plies & 1], other = stones[~start->plies & 1];
    for (int ply = start->plies, count = state_moves(start, moves); count; ply++) {
        uint32_t pick = random_below(random, (uint32_t)count);
        int32_t column = moves[pick];
        uint64_t placed = own | 1ull << (column * stride + heights[column]);
        if (++heights[column] == game->height) moves[pick] = moves[--count];
        transcribe(transcript, column);
        if (fours_along(placed, 1) | fours_along(placed, stride - 1) | fours_along(placed, stride) |
            fours_along(placed, stride + 1))
            return ply & 1;
        own = other;
        other = placed;
    }
    return KR_NOBODY;
}

static int state_play_out(const State *start, Random *random, Transcript *transcript) {
    const Game *game = game_of(start);
    bool fits_a_word = game->gravity && game->k == 4 && game->p == 1 && game->q == 1 &&
                       !game->exact && game->width * (game->height + 1) <= 64;
    /* Local copies stay in registers. */
    Random local_random = *random;
    Transcript local = *transcript;
    int winner = fits_a_word ? play_out_on_bitboard(start, &local_random, &local)
                             : play_out_on_lines(start, &local_random, &local);
    *random = local_random;
    *transcript = local;
    return winner;
}
