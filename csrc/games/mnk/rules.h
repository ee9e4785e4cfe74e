/* The rules of (m, n, k, p, q) games.
 *
 * Options: width, height, k, p, q, gravity, exact.
 * A cell is row * width + column, with row 0 at the bottom. A move is a cell, or with gravity a
 * column.
 *
 * Every row, column and diagonal is a word of bits for each player. A cell's bit is its column,
 * except on a column, where it is its row:
 *
 *     . . . \ . | . /        direction  line                       bit
 *     . . . . \ | / .        0  -       row                        column
 *     - - - - - X - -        1  |       column                     row
 *     . . . . / | \ .        2  /       column - row + height - 1  column
 *     . . . / . | . \        3  \       column + row               column
 */
#pragma once

#include <string.h>

#include "base/family.h"

enum {
    MAX_SIDE = 26,
    MAX_MOVES = MAX_SIDE * MAX_SIDE + 1, /* with a place to spare */
    MAX_LINES = 6 * MAX_SIDE - 2,
    MAX_TURN = 8, /* stones */
    PHASES = 4,   /* see features.h */
    CROSSINGS = 5 * 5 * 5 * 5
};

typedef struct {
    uint8_t line[4], bit[4];
} Crossing;

typedef struct {
    uint32_t cells;       /* the bits that are on the board */
    int16_t origin, step; /* bit b is cell origin + b * step */
} Line;

/* One line of each direction, laid out for vector loads. */
typedef struct {
    uint8_t line[4];
    uint32_t cells[4];    /* as in Line */
    uint32_t marks[2][4]; /* each line's bit in a set of its direction's lines, low half first */
} Bundle;

typedef struct {
    kr_game base;
    int width, height, area, k, p, q;
    bool gravity, exact;
    int first_line[5]; /* of each direction; then the number of lines */
    Line lines[MAX_LINES];
    Crossing crossings[MAX_MOVES];
    Bundle through[MAX_MOVES];         /* each cell */
    Bundle covering[2 * MAX_SIDE - 1]; /* every line between them */
    uint8_t mover[MAX_MOVES];          /* by plies played */
    uint8_t stones_left[MAX_MOVES];    /* in the mover's turn, by plies played */
} Game;

typedef struct {
    kr_state base;
    int plies, winner;
    uint8_t heights[MAX_SIDE];     /* stones in each column */
    uint32_t stones[MAX_LINES][2]; /* rows come first, so stones[y] is row y */
    int16_t history[MAX_MOVES];    /* cells */
} State;

KR_INLINE const Game *game_of(const State *state) { return (const Game *)state->base.game; }

static void lay_lines(Game *game) {
    int width = game->width, height = game->height, diagonals = width + height - 1;
    const int counts[4] = {height, width, diagonals, diagonals};
    const int steps[4] = {1, width, width + 1, 1 - width};
    for (int d = 0; d < 4; d++) game->first_line[d + 1] = game->first_line[d] + counts[d];
    for (int cell = 0; cell < game->area; cell++) {
        int x = cell % width, y = cell / width;
        const int numbers[4] = {y, x, x - y + height - 1, x + y};
        for (int d = 0; d < 4; d++) {
            int number = game->first_line[d] + numbers[d], bit = d == 1 ? y : x;
            game->crossings[cell].line[d] = (uint8_t)number;
            game->crossings[cell].bit[d] = (uint8_t)bit;
            game->lines[number].cells |= 1u << bit;
            game->lines[number].origin = (int16_t)(cell - bit * steps[d]);
            game->lines[number].step = (int16_t)steps[d];
        }
    }
}

static Bundle bundle_of(const Game *game, const uint8_t lines[4]) {
    Bundle bundle = {0};
    for (int d = 0; d < 4; d++) {
        int number = lines[d] - game->first_line[d];
        bundle.line[d] = lines[d];
        bundle.cells[d] = game->lines[lines[d]].cells;
        bundle.marks[number / 32][d] = 1u << number % 32;
    }
    return bundle;
}

static void bundle_lines(Game *game) {
    for (int cell = 0; cell < game->area; cell++)
        game->through[cell] = bundle_of(game, game->crossings[cell].line);
    for (int number = 0; number < game->width + game->height - 1; number++) {
        uint8_t lines[4];
        for (int d = 0; d < 4; d++) /* a direction that has run out repeats its last line */
            lines[d] = (uint8_t)min_int(game->first_line[d] + number, game->first_line[d + 1] - 1);
        game->covering[number] = bundle_of(game, lines);
    }
}

static int game_setup(Game *game, const int32_t *options, int count) {
    if (count != 7) return KR_BAD_ARGUMENT;
    game->width = options[0];
    game->height = options[1];
    game->k = options[2];
    game->p = options[3];
    game->q = options[4];
    game->gravity = options[5];
    game->exact = options[6];
    if (!within(game->width, 1, MAX_SIDE) || !within(game->height, 1, MAX_SIDE) ||
        !within(game->k, 2, max_int(game->width, game->height)) || !within(game->p, 1, MAX_TURN) ||
        !within(game->q, 1, MAX_TURN))
        return KR_BAD_ARGUMENT;
    game->area = game->width * game->height;
    lay_lines(game);
    bundle_lines(game);
    for (int ply = 0, mover = 0, left = game->q; ply <= game->area; ply++) {
        game->mover[ply] = (uint8_t)mover;
        game->stones_left[ply] = (uint8_t)left;
        if (--left == 0) mover ^= 1, left = game->p;
    }
    game->base.info = (kr_game_info){.width = game->width,
                                     .height = game->height,
                                     .max_moves = game->gravity ? game->width : game->area,
                                     .max_plies = game->area,
                                     .phases = game->gravity ? 2 : PHASES,
                                     .features = game->gravity ? 0 : 2 * CROSSINGS,
                                     .outputs = game->gravity ? game->width : game->area,
                                     .heuristics = 1,
                                     .solvable = game->area <= 64};
    return KR_OK;
}

static void state_start(State *state, const Game *game, uint64_t seed) {
    (void)seed;
    state->plies = 0;
    state->winner = KR_NOBODY;
    memset(state->heights, 0, sizeof state->heights);
    memset(state->stones, 0, (size_t)game->first_line[4] * sizeof *state->stones);
}

KR_INLINE int state_mover(const State *state) { return game_of(state)->mover[state->plies]; }

KR_INLINE bool state_over(const State *state) {
    return state->winner != KR_NOBODY || state->plies == game_of(state)->area;
}

KR_INLINE uint32_t occupied(const State *state, int line) {
    return state->stones[line][0] | state->stones[line][1];
}

KR_INLINE int column_of(const Game *game, int cell) { return game->crossings[cell].bit[0]; }
KR_INLINE int row_of(const Game *game, int cell) { return game->crossings[cell].bit[1]; }

KR_INLINE int cell_of_move(const State *state, int32_t move) {
    const Game *game = game_of(state);
    return game->gravity ? state->heights[move] * game->width + move : move;
}

KR_INLINE int state_check(const State *state, int32_t move) {
    const Game *game = game_of(state);
    if (!within(move, 0, game->base.info.max_moves - 1)) return KR_OFF_BOARD;
    if (game->gravity) return state->heights[move] < game->height ? KR_OK : KR_COLUMN_FULL;
    return occupied(state, row_of(game, move)) >> column_of(game, move) & 1 ? KR_OCCUPIED : KR_OK;
}

/* Puts a stone on a player's four lines through a cell, and says whether it wins. */
KR_INLINE bool place_stone(const Game *game, uint32_t (*stones)[2], int cell, int player) {
    const Crossing *crossing = &game->crossings[cell];
    /* A run wins if length - k, taken as unsigned, is at most this. */
    unsigned spare = game->exact ? 0 : MAX_SIDE;
    bool wins = false;
    for (int d = 0; d < 4; d++) {
        int bit = crossing->bit[d];
        uint32_t line = stones[crossing->line[d]][player] |= 1u << bit;
        int length = __builtin_ctz(~(line >> bit)) + __builtin_clz(~(line << (31 - bit))) - 1;
        wins |= (unsigned)(length - game->k) <= spare;
    }
    return wins;
}

KR_INLINE void state_play(State *state, int32_t move) {
    const Game *game = game_of(state);
    int cell = cell_of_move(state, move), player = state_mover(state);
    if (place_stone(game, state->stones, cell, player)) state->winner = player;
    state->heights[column_of(game, cell)]++;
    state->history[state->plies++] = (int16_t)cell;
}

KR_INLINE void state_undo(State *state) {
    const Game *game = game_of(state);
    int cell = state->history[--state->plies], player = state_mover(state);
    const Crossing *crossing = &game->crossings[cell];
    for (int d = 0; d < 4; d++) state->stones[crossing->line[d]][player] ^= 1u << crossing->bit[d];
    state->heights[column_of(game, cell)]--;
    state->winner = KR_NOBODY;
}

static int state_moves(const State *state, int32_t *moves) {
    const Game *game = game_of(state);
    int count = 0;
    if (game->gravity) {
        for (int x = 0; x < game->width; x++)
            if (state->heights[x] < game->height) moves[count++] = x;
        return count;
    }
    for (int y = 0; y < game->height; y++)
        for (uint32_t row = game->lines[y].cells & ~occupied(state, y); row; row &= row - 1)
            moves[count++] = y * game->width + __builtin_ctz(row);
    return count;
}

static int32_t state_random_move(const State *state, Random *random, int style) {
    (void)style;
    for (;;) {
        int32_t move = (int32_t)random_below(random, (uint32_t)state->base.game->info.max_moves);
        if (state_check(state, move) == KR_OK) return move;
    }
}

KR_INLINE kr_view state_view(const State *state) {
    return (kr_view){.to_move = state_mover(state),
                     .over = state_over(state),
                     .winner = state->winner,
                     .plies = state->plies};
}

static double state_score(const State *state) {
    return (state->winner == 0) - (state->winner == 1);
}

static void state_board(const State *state, int8_t *cells) {
    const Game *game = game_of(state);
    memset(cells, 0, (size_t)game->area);
    for (int ply = 0; ply < state->plies; ply++)
        cells[state->history[ply]] = (int8_t)(game->mover[ply] + 1);
}
