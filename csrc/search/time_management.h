/* How much of a game clock one move gets. A typical move aims at a target. The search spends less
 * where its choice is clear and more where it is in doubt, up to a limit that is always safe. */
#pragma once

#include <math.h>

#include "games/game.h"

/* Kept in hand against delays that the search does not see: the larger of these. */
static const double RESERVE_SECONDS = 0.1, RESERVE_INCREMENTS = 2;
static const double LEAST_SECONDS = 1e-4;
enum {
    MOST_TARGETS = 4,     /* that one move may take */
    STONE_GAME_MOVES = 20 /* a game of lines is decided long before its board is full */
};

typedef struct {
    double target, most;
} Allowance;

/* A guess at the moves that the mover has still to think about. */
static int moves_left(const State *state) {
    const kr_game *game = state_game(state);
    int8_t cells[KR_MAX_CELLS];
    int empty = 0;
    state_board(state, cells);
    for (int cell = 0; cell < board_area(game); cell++) empty += !cells[cell];
    int plies = min_int(empty, game->info.max_plies - state_view(state).plies);
    if (game->info.solvable) plies -= SOLVER_LEAD;
    return clamp_int(plies / 2, 3, GAME_PLACES_STONES ? STONE_GAME_MOVES : INT32_MAX);
}

static Allowance allowance_of(const kr_clock *clock, const State *state) {
    double reserve = fmax(RESERVE_SECONDS, RESERVE_INCREMENTS * clock->increment);
    double usable = fmax(clock->remaining - reserve, clock->remaining / 4);
    int moves = moves_left(state);
    if (clock->moves_to_go > 0) moves = min_int(moves, clock->moves_to_go);
    double target = (usable + (moves - 1) * clock->increment) / moves;
    double most = fmin(MOST_TARGETS * target, usable * fmax(0.25, 0.9 / moves));
    return (Allowance){fmax(fmin(target, most), LEAST_SECONDS), fmax(most, LEAST_SECONDS)};
}
