/* What a convolutional network is told of each point, and who owns each at the end. The choice of
 * liberties and ladders follows Wu's KataGo. */
#pragma once

#include "games/go/ladders.h"
#include "games/go/node.h"

enum {
    ONE_LIBERTY,
    TWO_LIBERTIES,
    THREE_LIBERTIES,
    IN_LADDER,     /* a stone that is captured in one, with the attacker to move or in atari */
    STARTS_LADDER, /* the mover captures a chain by an atari here */
    FORBIDDEN,     /* suicide, or a repetition */
    SELF_ATARI,
    OPPONENTS_SELF_ATARI,
    OWN_EYE,
    OPPONENTS_EYE,
    CELL_FEATURES
};

static unsigned empty_point_features(const State *state, int point) {
    const Game *game = game_of(state);
    const Board *board = &state->board;
    int own = colour_to_move(state), other = opposite(own);
    return (unsigned)!is_legal_point(state, point) << FORBIDDEN |
           (unsigned)!avoids_self_atari(game, board, point, own) << SELF_ATARI |
           (unsigned)!avoids_self_atari(game, board, point, other) << OPPONENTS_SELF_ATARI |
           (unsigned)is_eye(game, board, point, own) << OWN_EYE |
           (unsigned)is_eye(game, board, point, other) << OPPONENTS_EYE;
}

static void add_chain_features(State *state, int head, uint16_t *cells) {
    const Game *game = game_of(state);
    Board *board = &state->board;
    int count = board->chains[head].liberties, points[2];
    if (count > 3) return;
    bool laddered = count == 1 && !escapes_atari(&(Ladder){game, board, LADDER_MOVES}, head);
    if (count == 2) list_liberties(game, board, head, points);
    for (int i = 0; count == 2 && i < 2; i++) {
        if (!atari_captures(&(Ladder){game, board, LADDER_MOVES}, head, points[i])) continue;
        laddered = true;
        if (board->colours[head] != colour_to_move(state))
            cells[game->cell_of[points[i]]] |= 1 << STARTS_LADDER;
    }
    FOR_STONES (board, head, stone)
        cells[game->cell_of[stone]] = (uint16_t)(1 << (count - 1) | laddered << IN_LADDER);
}

static void node_cell_features(Node *node, uint16_t *cells) {
    State *state = &node->state;
    const Game *game = game_of(state);
    memset(cells, 0, (size_t)game->area * sizeof *cells);
    for (int cell = 0; cell < game->area; cell++) {
        int point = game->point_of[cell];
        if (state->board.colours[point] == EMPTY)
            cells[cell] |= (uint16_t)empty_point_features(state, point);
        else if (state->board.heads[point] == point)
            add_chain_features(state, point, cells);
    }
}

/* Each colour spreads from its stones through empty points, and owns what it alone reaches. */
static void state_owners(const State *state, int8_t *cells) {
    const Game *game = game_of(state);
    const uint8_t *colours = state->board.colours;
    uint8_t reached[MAX_POINTS];
    memcpy(reached, colours, sizeof reached);
    for (bool spread = true; spread;) {
        spread = false;
        for (int cell = 0; cell < game->area; cell++) {
            int point = game->point_of[cell], before = reached[point];
            if (colours[point] != EMPTY) continue;
            FOR_NEIGHBOURS (game, point, neighbour)
                if (colours[neighbour] != EDGE) reached[point] |= reached[neighbour];
            spread |= reached[point] != before;
        }
    }
    for (int cell = 0; cell < game->area; cell++)
        cells[cell] = (int8_t)(reached[game->point_of[cell]] % (BLACK | WHITE));
}
