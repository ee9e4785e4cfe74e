/* What a pattern model learns about a k-in-a-row position beside its shapes. With gravity most
 * empty cells are out of reach, so there are no features, and the phase is the side to move: as the
 * columns fill, the odd rows fall to one player and the even rows to the other.
 *
 * The phase picks the model's table. A sum of weights cannot say "my threats are worth less while
 * I must answer yours", so the phase is who is threatening whom.
 *
 * A feature is a crossing: an empty cell where a player could make a threat. It is numbered by how
 * many of the cell's four lines would gain each kind in Node.threat_makers. Forks lie across two
 * lines in too many ways for shapes to learn them one by one. */
#pragma once

#include "games/mnk/threats.h"

/* With one stone a turn, in Gomoku's words. */
enum { QUIET, FACING_THREE, FACING_FOUR, WINNING };
/* With several: whether the mover has more stones to come, unless a threat says more. */
enum { LAST_STONE = QUIET, MORE_STONES = FACING_THREE };

enum { MAX_FEATURES = 2 * MAX_MOVES }; /* in one position */

KR_INLINE int node_phase(Node *node) {
    const Game *game = game_of(&node->state);
    int mover = node_mover(node);
    if (game->gravity) return mover;
    node_prepare(node);
    if (has_threat(node, mover, NEEDS_ONE)) return WINNING;
    if (game->p > 1) {
        bool more = game->stones_left[node->state.plies] > 1;
        if (more && has_threat(node, mover, NEEDS_TWO)) return WINNING;
        return has_threat(node, !mover, NEEDS_TWO) ? FACING_FOUR : more ? MORE_STONES : LAST_STONE;
    }
    if (has_threat(node, !mover, NEEDS_ONE)) return FACING_FOUR;
    if (has_threat(node, mover, MAKES_OPEN_FOUR)) return WINNING;
    return has_threat(node, !mover, MAKES_OPEN_FOUR) ? FACING_THREE : QUIET;
}

KR_INLINE int crossing_cells(const Node *node, int32_t *cells) {
    const Game *game = game_of(&node->state);
    uint32_t seen[SEEN_WORDS] = {0};
    int count = 0;
    for (int d = 0; d < 4; d++)
        for (uint64_t set = lines_with(node, 0, CROSSING, d) | lines_with(node, 1, CROSSING, d);
             set; set &= set - 1) {
            int number = game->first_line[d] + __builtin_ctzll(set);
            Lanes kinds = node->threat_makers[number];
            count = add_cells(game, number, kinds[0] | kinds[1] | kinds[4] | kinds[5], seen, cells,
                              count);
        }
    return count;
}

/* The mover's crossings are numbered from 0, and the opponent's from CROSSINGS. */
static int node_features(Node *node, int16_t *features) {
    const Game *game = game_of(&node->state);
    if (game->gravity) return 0;
    node_prepare(node);
    int32_t cells[MAX_MOVES];
    int cell_count = crossing_cells(node, cells);
    int count = 0, mover = node_mover(node);
    for (int i = 0; i < cell_count; i++) {
        const CellLines *own_lines = &game->cell_lines[cells[i]];
        Lanes lines = {0};
        for (int d = 0; d < 4; d++)
            lines += node->threat_makers[own_lines->line[d]] >> own_lines->bit[d] & 1;
        uint32_t numbers[2];
        lanes_half_sums(lines * (Lanes){125, 25, 5, 1, 125, 25, 5, 1}, numbers);
        for (int player = 0; player < 2; player++) {
            features[count] = (int16_t)(numbers[player] + (player == mover ? 0 : CROSSINGS));
            count += numbers[player] >= 25;
        }
    }
    return count;
}
