/* The fixed evaluation of Go: a guess at the final margin, in hundredths of a point. */
#pragma once

#include "games/go/node.h"

enum {
    POINT = 100,
    EYE = 160,        /* worth more than the stone that would fill it */
    INFLUENCE = 30,   /* of a stone on an empty neighbour, and half that on a diagonal one */
    CHAIN_VALUE = -70 /* fewer chains are harder to capture */
};

/* A stone's value by its chain's liberties. The mover can still escape, and the opponent cannot. */
KR_INLINE int stone_value(int liberties, bool moves_next) {
    static const int VALUES[2][4] = {{-60, 55, 85, POINT}, {10, 75, 92, POINT}};
    return VALUES[moves_next][min_int(liberties, 4) - 1];
}

static int32_t node_heuristic(Node *node) {
    static const int SIGNS[4] = {0, 1, -1, 0};
    const Game *game = game_of(&node->state);
    const Board *board = &node->state.board;
    int mover = colour_to_move(&node->state);
    int32_t score = -game->half_komi * POINT / 2;
    for (int cell = 0; cell < game->area; cell++) {
        int point = game->point_of[cell], colour = board->colours[point];
        if (colour) {
            Chain chain = chain_at(board, point);
            score += SIGNS[colour] * stone_value(chain.liberties, colour == mover);
            score += board->heads[point] == point ? SIGNS[colour] * CHAIN_VALUE : 0;
            continue;
        }
        int pattern = pattern_at(game, board, point), influence = 0;
        for (int place = 0; place < 8; place++)
            influence += SIGNS[colour_in(pattern, place)] * (2 - place % 2);
        int eye = game->patterns.eye[game->patterns.kinds[0][pattern]];
        score += eye ? SIGNS[eye] * EYE : clamp_int(influence * INFLUENCE / 2, -POINT, POINT);
    }
    return SIGNS[mover] * score;
}
