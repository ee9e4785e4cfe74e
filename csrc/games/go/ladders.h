/* Ladders: chases in which every move of the attacker is an atari. Ko is ignored. */
#pragma once

#include "games/go/board.h"

enum { LADDER_MOVES = 160 }; /* tried in one reading; after that, the chain counts as escaping */

typedef struct {
    const Game *game;
    Board *board; /* left as it was found */
    int moves_left;
} Ladder;

KR_INLINE int list_liberties(const Game *game, const Board *board, int head, int *points) {
    int count = 0;
    for (int word = 0; word < game->words; word++)
        for (uint64_t set = liberty_set(game, board, head)[word]; set; set &= set - 1)
            points[count++] = 64 * word + lowest_bit(set);
    return count;
}

/* Says whether the stone was legal, and so was placed. */
KR_NOINLINE bool try_ladder_move(Ladder *ladder, int point, int colour, Undo *undo) {
    uint64_t key;
    if (!would_have_liberty(ladder->game, ladder->board, point, colour, &key)) return false;
    place_stone(ladder->game, ladder->board, point, colour, undo, true);
    ladder->moves_left--;
    return true;
}

static bool escapes_atari(Ladder *ladder, int prey);

/* Whether an atari at `point` captures the chain at `prey`, which has two liberties. */
static bool atari_captures(Ladder *ladder, int prey, int point) {
    Undo undo;
    if (!try_ladder_move(ladder, point, opposite(ladder->board->colours[prey]), &undo))
        return false;
    bool captures = !escapes_atari(ladder, prey);
    lift_stone(ladder->game, ladder->board, &undo);
    return captures;
}

static bool escapes_by(Ladder *ladder, int prey, int point) {
    Undo undo;
    if (!try_ladder_move(ladder, point, ladder->board->colours[prey], &undo)) return false;
    int count = chain_at(ladder->board, prey).liberties, points[2];
    bool escapes = count > 2;
    if (count == 2) {
        list_liberties(ladder->game, ladder->board, ladder->board->heads[prey], points);
        escapes =
            !atari_captures(ladder, prey, points[0]) && !atari_captures(ladder, prey, points[1]);
    }
    lift_stone(ladder->game, ladder->board, &undo);
    return escapes;
}

/* The chain at `prey` has one liberty, and moves first: it may capture an attacker, or extend. */
static bool escapes_atari(Ladder *ladder, int prey) {
    const Game *game = ladder->game;
    const Board *board = ladder->board;
    if (ladder->moves_left <= 0) return true;
    enum { MAX_DEFENCES = 6 };
    int head = board->heads[prey], attacker = opposite(board->colours[prey]), count = 1;
    int points[MAX_DEFENCES] = {first_liberty(game, board, head)};
    FOR_STONES (board, head, stone)
        FOR_NEIGHBOURS (game, stone, neighbour) {
            if (board->colours[neighbour] != attacker || chain_at(board, neighbour).liberties > 1)
                continue;
            int point = first_liberty(game, board, board->heads[neighbour]), place = 0;
            while (place < count && points[place] != point) place++;
            if (place == count && count < MAX_DEFENCES) points[count++] = point;
        }
    while (count--)
        if (escapes_by(ladder, prey, points[count])) return true;
    return false;
}
