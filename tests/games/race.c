/* Each player moves a piece one or two cells along a row, and the first to the end wins. A piece is
 * of another kind in the second half. The option picks a fault. */
#include "race.h"

#include <stdlib.h>
#include <string.h>

#include "games/rules.h"

struct Game {
    kr_game base;
    int fault;
};

struct State {
    kr_state base;
    int plies, fault;
    Position positions[12];
};

int game_init(Game *game, const int32_t *options, int given) {
    game->fault = given ? options[0] : 0;
    game->base.info = (kr_game_info){
        .width = count, .height = 2, .max_moves = MAX_MOVES, .max_plies = 10, .piece_kinds = 2};
    return KR_OK;
}

void state_start(State *state, const Game *game, uint64_t seed) {
    memset(state, 0, sizeof *state);
    state->fault = game->fault;
}

static bool shows(const State *state, int fault) {
    return state->fault == fault && state->plies > 2;
}

int state_moves(const State *state, int32_t *moves) {
    if (shows(state, CRASHES)) abort();
    moves[0] = 0, moves[1] = shows(state, STRAYS) ? 7 : 1;
    return shows(state, GETS_STUCK) ? 0 : 2 - shows(state, IS_LAX);
}

const char *state_refusal(const State *state, int32_t move) {
    return within(move, 0, 1) ? NULL : OFF_BOARD;
}

void state_play(State *state, int32_t move) {
    Position next = state->positions[state->plies];
    int *cell = &next.cells[state->plies % 2];
    *cell = min_int(*cell + expand(move), count - 1);
    state->positions[++state->plies] = next;
}

void state_undo(State *state) {
    if (shows(state, FORGETS)) state->positions[state->plies - 1] = state->positions[state->plies];
    state->plies--;
}

kr_view state_view(const State *state) {
    int last = 1 - state->plies % 2;
    bool over =
        state->positions[state->plies].cells[last] == count - 1 && state->fault != NEVER_ENDS;
    return (kr_view){.to_move = 1 - last, .over = over, .winner = last, .plies = state->plies};
}

void state_board(const State *state, int8_t *cells) {
    memset(cells, 0, 2 * count);
    for (int player = 0; player < 2; player++) {
        int cell = state->positions[state->plies].cells[player];
        cells[player * count + cell] = 1 + player + 2 * (cell >= count / 2);
    }
}
