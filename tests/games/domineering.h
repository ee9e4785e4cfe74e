/* Domineering, as an example of a game that supplies only what games/rules.h requires.
 *
 * The first player lays a domino upright on two empty cells, and the second lays one flat. Whoever
 * cannot move loses. A move is the domino's lower cell. The options are the width and the height.
 */
#pragma once

#include <string.h>

#include "games/rules.h"

enum { MAX_SIDE = 8, MAX_MOVES = MAX_SIDE * MAX_SIDE };

struct Game {
    kr_game base;
};

struct State {
    kr_state base;
    int plies;
    int8_t cells[MAX_MOVES], history[MAX_MOVES / 2];
};

static int game_init(Game *game, const int32_t *options, int count) {
    if (count != 2 || !within(options[0], 2, MAX_SIDE) || !within(options[1], 2, MAX_SIDE))
        return KR_BAD_ARGUMENT;
    int area = options[0] * options[1];
    game->base.info = (kr_game_info){
        .width = options[0], .height = options[1], .max_moves = area, .max_plies = area / 2};
    return KR_OK;
}

static void state_start(State *state, const Game *game, uint64_t seed) {
    (void)seed;
    *state = (State){.base = {&game->base}};
}

static int other_cell(const State *state, int32_t move) {
    return move + (state->plies % 2 ? 1 : state->base.game->info.width);
}

static const char *state_refusal(const State *state, int32_t move) {
    int width = state->base.game->info.width, area = board_area(state->base.game);
    if (!within(move, 0, area - 1) || other_cell(state, move) >= area) return OFF_BOARD;
    if (state->plies % 2 && move % width == width - 1) return OFF_BOARD;
    return state->cells[move] || state->cells[other_cell(state, move)] ? OCCUPIED : NULL;
}

static int state_moves(const State *state, int32_t *moves) {
    int count = 0;
    for (int cell = 0; cell < board_area(state->base.game); cell++)
        if (!state_refusal(state, cell)) moves[count++] = cell;
    return count;
}

static void state_play(State *state, int32_t move) {
    state->cells[move] = state->cells[other_cell(state, move)] = (int8_t)(1 + state->plies % 2);
    state->history[state->plies++] = (int8_t)move;
}

static void state_undo(State *state) {
    int move = state->history[--state->plies];
    state->cells[move] = state->cells[other_cell(state, move)] = 0;
}

static kr_view state_view(const State *state) {
    int32_t moves[MAX_MOVES];
    int to_move = state->plies % 2, over = state_moves(state, moves) == 0;
    return (kr_view){.to_move = to_move,
                     .over = over,
                     .winner = over ? 1 - to_move : KR_NOBODY,
                     .plies = state->plies};
}

static void state_board(const State *state, int8_t *cells) {
    memcpy(cells, state->cells, (size_t)board_area(state->base.game));
}
