/* Questions about the threats of a prepared node. */
#pragma once

#include "games/mnk/node.h"

enum { SEEN_WORDS = 24 }; /* a bit for each cell, in whole vectors */

/* A bit for each player and direction that has a kind of threat, as the lanes of a Scan. */
KR_INLINE unsigned threatened_directions(const Node *node, int kind) {
    return lanes_nonzero(node->totals.lines_with[kind][0] | node->totals.lines_with[kind][1]);
}

KR_INLINE bool has_threat(const Node *node, int player, int kind) {
    return threatened_directions(node, kind) >> 4 * player & 15;
}

/* A bit for each line of a direction on which a player has a kind of threat. */
KR_INLINE uint64_t lines_with(const Node *node, int player, int kind, int d) {
    const Lanes *halves = node->totals.lines_with[kind];
    return halves[0][4 * player + d] | (uint64_t)halves[1][4 * player + d] << 32;
}

/* Appends those of a line's cells that are not yet in `seen`, which has a word for each 32 cells.
 * It writes one place past the end. */
KR_INLINE int add_cells(const Game *game, int number, uint32_t bits, uint32_t *seen, int32_t *cells,
                        int count) {
    const Line *line = &game->lines[number];
    for (; bits; bits &= bits - 1) {
        unsigned cell = (unsigned)(line->origin + __builtin_ctz(bits) * line->step);
        cells[count] = (int32_t)cell;
        count += !(seen[cell / 32] >> cell % 32 & 1);
        seen[cell / 32] |= 1u << cell % 32;
    }
    return count;
}

/* Likewise the cells where a player has a kind of threat, which may not be MAKES_OPEN_THREE. */
KR_INLINE int add_threat_cells(const Node *node, int player, int kind, uint32_t *seen,
                               int32_t *cells, int count) {
    const Game *game = game_of(&node->state);
    for (unsigned directions = threatened_directions(node, kind) >> 4 * player & 15; directions;
         directions &= directions - 1) {
        int d = __builtin_ctz(directions);
        for (uint64_t set = lines_with(node, player, kind, d); set; set &= set - 1) {
            int number = game->first_line[d] + __builtin_ctzll(set);
            count = add_cells(game, number, node->threats[number][4 * player + kind], seen, cells,
                              count);
        }
    }
    return count;
}

static int threat_cells(const Node *node, int player, int kind, int32_t *cells) {
    uint32_t seen[SEEN_WORDS] = {0};
    return add_threat_cells(node, player, kind, seen, cells, 0);
}

/* The same as moves: with gravity, only the cells that a stone can reach now. */
KR_INLINE int threat_moves(const Node *node, int player, int kind, int32_t *moves) {
    if (!has_threat(node, player, kind)) return 0;
    const Game *game = game_of(&node->state);
    int count = threat_cells(node, player, kind, moves), kept = 0;
    if (!game->gravity) return count;
    for (int i = 0; i < count; i++) {
        int column = column_of(game, moves[i]);
        if (node->state.heights[column] == row_of(game, moves[i])) moves[kept++] = column;
    }
    return kept;
}
