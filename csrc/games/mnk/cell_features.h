/* What a convolutional network is told of each cell. */
#pragma once

#include "games/mnk/threats.h"

/* Before these come the mover's four kinds of threat, and then the opponent's. */
enum {
    PLAYABLE_CELL = 8,
    ODD_ROW, /* with gravity, where it decides who can be made to move below a threat */
    CELL_FEATURES
};

static void node_cell_features(Node *node, uint16_t *cells) {
    const Game *game = game_of(&node->state);
    node_prepare(node);
    for (int cell = 0; cell < game->area; cell++)
        cells[cell] = (uint16_t)((game->gravity && row_of(game, cell) % 2) << ODD_ROW);
    int32_t moves[MAX_MOVES];
    for (int i = state_moves(&node->state, moves); i-- > 0;)
        cells[state_move_cell(&node->state, moves[i])] |= 1 << PLAYABLE_CELL;
    int swap = 4 * node_mover(node);
    for (int number = 0; number < game->first_line[4]; number++) {
        const Line *line = &game->lines[number];
        for (unsigned lanes = lanes_nonzero(node->threats[number]); lanes; lanes &= lanes - 1) {
            int lane = __builtin_ctz(lanes);
            for (uint32_t bits = node->threats[number][lane]; bits; bits &= bits - 1)
                cells[line->origin + __builtin_ctz(bits) * line->step] |= 1 << (lane ^ swap);
        }
    }
}
