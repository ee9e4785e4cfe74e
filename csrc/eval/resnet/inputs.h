/* A position as a residual network reads it. Each cell has a 1, which tells the board from what
 * lies off it; KR_SIDE_INPUT; the observation's planes; any features; and zeros up to a multiple
 * of 8. */
#pragma once

#include "eval/resnet/interface.h"
#include "games/observation.h"

enum {
    FIRST_PLANE_INPUT = 2,
    FEATURE_INPUTS = CELL_FEATURES > 0 ? CELL_FEATURES : 1,
    MAX_INPUT_BYTES = KR_MAX_OBSERVATION + (FIRST_PLANE_INPUT + FEATURE_INPUTS + 7) * KR_MAX_CELLS
};

static int input_count(const kr_game *game, int features) {
    int count = (FIRST_PLANE_INPUT + game->info.planes + (features ? FEATURE_INPUTS : 0) + 7) & -8;
    ASSERT(count * board_area(game) <= MAX_INPUT_BYTES);
    return count;
}

/* A game with no features of its own gets one, which marks the cells of its moves. */
static void find_features(const kr_game *game, Node *node, uint16_t *cells) {
    if (GAME_HAS_CELL_FEATURES) return node_cell_features(node, cells);
    int32_t moves[MAX_MOVES];
    int area = board_area(game), planes = max_int(game->info.actions / area, 1);
    memset(cells, 0, (size_t)area * sizeof *cells);
    node_prepare(node);
    for (int i = node_moves(node, moves); i-- > 0;) {
        int cell = move_action((const Game *)game, moves[i]) / planes;
        if (cell < area) cells[cell] = 1;
    }
}

/* Writes [cell][input]. */
KR_NOINLINE void encode_inputs(const kr_game *game, Node *node, bool features, int8_t *inputs) {
    int area = board_area(game), width = input_count(game, features), count = game->info.planes;
    int8_t planes[KR_MAX_OBSERVATION], side = node_mover(node) ? -1 : 1;
    uint16_t marks[KR_MAX_CELLS];
    node_observe(game, node, planes);
    /* The second player's positions will be turned into the first's, and must look like them. */
    if (game->info.side_symmetry) memset(planes + COLOUR_PLANE * area, 1, (size_t)area);
    if (features) find_features(game, node, marks);
    memset(inputs, 0, (size_t)(area * width));
    for (int cell = 0; cell < area; cell++, inputs += width) {
        inputs[0] = 1, inputs[KR_SIDE_INPUT] = side;
        for (int i = 0; i < count; i++) inputs[FIRST_PLANE_INPUT + i] = planes[i * area + cell];
        for (unsigned bits = features ? marks[cell] : 0; bits; bits &= bits - 1)
            inputs[FIRST_PLANE_INPUT + count + __builtin_ctz(bits)] = 1;
    }
}
