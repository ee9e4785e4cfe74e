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

#include "games/mnk/capabilities.h"

enum {
    MAX_SIDE = 26,
    MAX_MOVES = MAX_SIDE * MAX_SIDE + 1, /* with a place to spare */
    MAX_LINES = 6 * MAX_SIDE - 2,
    MAX_TURN = 8, /* stones */
    PHASES = 4,   /* see features.h */
    CROSSINGS = 5 * 5 * 5 * 5
};

/* A cell's line in each direction, and its bit there. */
typedef struct {
    uint8_t line[4], bit[4];
} CellLines;

typedef struct {
    uint32_t cells;       /* the bits that are on the board */
    int16_t origin, step; /* bit b is cell origin + b * step */
} Line;

/* One line of each direction, laid out for vector loads. */
typedef struct {
    uint8_t line[4];
    uint32_t cells[4];    /* as in Line */
    uint32_t marks[2][4]; /* each line's bit in a set of its direction's lines, low half first */
} LineGroup;

struct Game {
    kr_game base;
    int width, height, area, k, p, q;
    bool gravity, exact;
    int first_line[5]; /* of each direction; then the number of lines */
    Line lines[MAX_LINES];
    CellLines cell_lines[MAX_MOVES];
    LineGroup through[MAX_MOVES];         /* each cell */
    LineGroup covering[2 * MAX_SIDE - 1]; /* every line between them */
    uint8_t mover[MAX_MOVES];             /* by plies played */
    uint8_t stones_left[MAX_MOVES];       /* in the mover's turn, by plies played */
};

struct State {
    kr_state base;
    int plies, winner;
    uint8_t heights[MAX_SIDE];     /* stones in each column */
    uint32_t stones[MAX_LINES][2]; /* rows come first, so stones[y] is row y */
    int16_t history[MAX_MOVES];    /* cells */
};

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
            game->cell_lines[cell].line[d] = (uint8_t)number;
            game->cell_lines[cell].bit[d] = (uint8_t)bit;
            game->lines[number].cells |= 1u << bit;
            game->lines[number].origin = (int16_t)(cell - bit * steps[d]);
            game->lines[number].step = (int16_t)steps[d];
        }
    }
}

static LineGroup group_of(const Game *game, const uint8_t lines[4]) {
    LineGroup group = {0};
    for (int d = 0; d < 4; d++) {
        int number = lines[d] - game->first_line[d];
        group.line[d] = lines[d];
        group.cells[d] = game->lines[lines[d]].cells;
        group.marks[number / 32][d] = 1u << number % 32;
    }
    return group;
}

static void group_lines(Game *game) {
    for (int cell = 0; cell < game->area; cell++)
        game->through[cell] = group_of(game, game->cell_lines[cell].line);
    for (int number = 0; number < game->width + game->height - 1; number++) {
        uint8_t lines[4];
        for (int d = 0; d < 4; d++) /* a direction that has run out repeats its last line */
            lines[d] = (uint8_t)min_int(game->first_line[d] + number, game->first_line[d + 1] - 1);
        game->covering[number] = group_of(game, lines);
    }
}

KR_INLINE bool has_long_turns(const Game *game) { return game->p > 1 || game->q > 1; }

static int symmetries_of(const Game *game) {
    if (game->gravity) return MIRROR_SYMMETRY;
    return game->width == game->height ? SQUARE_SYMMETRY : RECTANGLE_SYMMETRY;
}

static int game_init(Game *game, const int32_t *options, int count) {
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
    group_lines(game);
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
                                     .solvable = game->area <= 64,
                                     .planes = has_long_turns(game),
                                     .symmetries = symmetries_of(game)};
    return KR_OK;
}

static void state_start(State *state, const Game *game, uint64_t seed) {
    (void)seed;
    state->plies = 0;
    state->winner = KR_NOBODY;
    memset(state->heights, 0, sizeof state->heights);
    memset(state->stones, 0, (size_t)game->first_line[4] * sizeof *state->stones);
}

/* Only what this size of board uses. */
KR_INLINE void copy_state(State *to, const State *from) {
    size_t lines = (size_t)game_of(from)->first_line[4];
    memcpy(to, from, offsetof(State, stones) + lines * sizeof *to->stones);
    memcpy(to->history, from->history, (size_t)game_of(from)->area * sizeof *to->history);
}

KR_INLINE int state_mover(const State *state) { return game_of(state)->mover[state->plies]; }

KR_INLINE bool state_over(const State *state) {
    return state->winner != KR_NOBODY || state->plies == game_of(state)->area;
}

KR_INLINE uint32_t occupied(const State *state, int line) {
    return state->stones[line][0] | state->stones[line][1];
}

KR_INLINE int column_of(const Game *game, int cell) { return game->cell_lines[cell].bit[0]; }
KR_INLINE int row_of(const Game *game, int cell) { return game->cell_lines[cell].bit[1]; }

KR_INLINE int state_move_cell(const State *state, int32_t move) {
    const Game *game = game_of(state);
    return game->gravity ? state->heights[move] * game->width + move : move;
}

KR_INLINE const char *state_refusal(const State *state, int32_t move) {
    const Game *game = game_of(state);
    if (!within(move, 0, game->base.info.max_moves - 1)) return OFF_BOARD;
    if (game->gravity) return state->heights[move] < game->height ? NULL : "that column is full";
    return occupied(state, row_of(game, move)) >> column_of(game, move) & 1 ? OCCUPIED : NULL;
}

/* Puts a stone on a player's four lines through a cell, and says whether it wins. */
KR_INLINE bool place_stone(const Game *game, uint32_t (*stones)[2], int cell, int player) {
    const CellLines *own_lines = &game->cell_lines[cell];
    /* A run wins if length - k, taken as unsigned, is at most this. */
    unsigned spare = game->exact ? 0 : MAX_SIDE;
    bool wins = false;
    for (int d = 0; d < 4; d++) {
        int bit = own_lines->bit[d];
        uint32_t line = stones[own_lines->line[d]][player] |= 1u << bit;
        int length = __builtin_ctz(~(line >> bit)) + __builtin_clz(~(line << (31 - bit))) - 1;
        wins |= (unsigned)(length - game->k) <= spare;
    }
    return wins;
}

KR_INLINE void state_play(State *state, int32_t move) {
    const Game *game = game_of(state);
    int cell = state_move_cell(state, move), player = state_mover(state);
    if (place_stone(game, state->stones, cell, player)) state->winner = player;
    state->heights[column_of(game, cell)]++;
    state->history[state->plies++] = (int16_t)cell;
}

KR_INLINE void state_undo(State *state) {
    const Game *game = game_of(state);
    int cell = state->history[--state->plies], player = state_mover(state);
    const CellLines *own_lines = &game->cell_lines[cell];
    for (int d = 0; d < 4; d++)
        state->stones[own_lines->line[d]][player] ^= 1u << own_lines->bit[d];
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

KR_INLINE void state_mask(const State *restrict state, int8_t *restrict mask) {
    const Game *game = game_of(state);
    int width = game->width, height = game->height;
    if (game->gravity && within(width, 4, 8)) { /* the first four columns, and the last four */
        for (int half = 0; half < 2; half++) {
            uint32_t heights;
            memcpy(&heights, state->heights + half * (width - 4), 4);
            uint32_t open = ((uint32_t)(height + 127) * 0x01010101u - heights) >> 7 & 0x01010101u;
            memcpy(mask + half * (width - 4), &open, 4);
        }
        return;
    }
    if (game->gravity) {
        for (int x = 0; x < width; x++) {
            mask[x] = state->heights[x] < height;
            KEEP_SCALAR(x);
        }
        return;
    }
    memset(mask, 1, (size_t)game->area);
    for (int ply = 0; ply < state->plies; ply++) mask[state->history[ply]] = 0;
}

static int32_t state_random_move(const State *state, Random *random, int style) {
    (void)style;
    for (;;) {
        int32_t move = (int32_t)random_below(random, (uint32_t)state->base.game->info.max_moves);
        if (!state_refusal(state, move)) return move;
    }
}

KR_INLINE kr_view state_view(const State *state) {
    return (kr_view){.to_move = state_mover(state),
                     .over = state_over(state),
                     .winner = state->winner,
                     .plies = state->plies};
}

static void state_board(const State *state, int8_t *cells) {
    const Game *game = game_of(state);
    memset(cells, 0, (size_t)game->area);
    for (int ply = 0; ply < state->plies; ply++)
        cells[state->history[ply]] = (int8_t)(game->mover[ply] + 1);
}

/* Where a turn may have several stones: how many more the mover has after this one. */
KR_INLINE void state_planes(const State *state, int viewer, int8_t *planes) {
    const Game *game = game_of(state);
    (void)viewer;
    if (has_long_turns(game))
        memset(planes, game->stones_left[state->plies] - 1, (size_t)game->area);
}
