/* The board of a k-in-a-row game, as lines of bits.
 *
 * A cell is row * width + column, with row 0 at the bottom.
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

/* The numbers are those of Gomocup's protocol. */
enum {
    FREESTYLE = 0,
    EXACT_RULE = 1, /* a longer line does not win */
    RENJU = 4,      /* nor does the first player's, who also has forbidden points */
    CARO = 8        /* nor does a line of k between two of the opponent's stones */
};

/* [line][player]. Rows come first, so line y is row y. */
typedef uint32_t LineStones[MAX_LINES][2];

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
    bool gravity;
    int rule;          /* FREESTYLE, or a sum of the others */
    unsigned spare[2]; /* by player: how many stones more than k a winning line may have */
    int first_line[5]; /* of each direction; then the number of lines */
    Line lines[MAX_LINES];
    CellLines cell_lines[MAX_MOVES];
    LineGroup through[MAX_MOVES];         /* each cell */
    LineGroup covering[2 * MAX_SIDE - 1]; /* every line between them */
    uint8_t mover[MAX_MOVES];             /* by plies played */
    uint8_t stones_left[MAX_MOVES];       /* in the mover's turn, by plies played */
};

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

KR_INLINE int column_of(const Game *game, int cell) { return game->cell_lines[cell].bit[0]; }
KR_INLINE int row_of(const Game *game, int cell) { return game->cell_lines[cell].bit[1]; }

KR_INLINE int cell_on(const Game *game, int line, int bit) {
    return game->lines[line].origin + bit * game->lines[line].step;
}

KR_INLINE uint32_t empty_on(const Game *game, const LineStones stones, int line) {
    return game->lines[line].cells & ~(stones[line][0] | stones[line][1]);
}

KR_INLINE void copy_stones(const Game *game, LineStones to, const LineStones from) {
    memcpy(to, from, (size_t)game->first_line[4] * sizeof *to);
}

KR_INLINE void toggle_lines(const Game *game, LineStones stones, int cell, int player) {
    const CellLines *own_lines = &game->cell_lines[cell];
    for (int d = 0; d < 4; d++) stones[own_lines->line[d]][player] ^= 1u << own_lines->bit[d];
}

/* Of the run of stones that has this bit: how many lie from there up, and how many in all. */
KR_INLINE int run_upwards(uint32_t stones, int bit) { return __builtin_ctz(~(stones >> bit)); }
KR_INLINE int run_length(uint32_t stones, int bit) {
    return run_upwards(stones, bit) + __builtin_clz(~(stones << (31 - bit))) - 1;
}

/* Whether a stone of the player's at `bit` wins on a line that holds these stones. */
KR_INLINE bool wins_on_line(const Game *game, int player, uint32_t own, uint32_t other, int bit) {
    own |= 1u << bit;
    int length = run_length(own, bit), end = bit + run_upwards(own, bit);
    if ((unsigned)(length - game->k) > game->spare[player]) return false;
    return !(game->rule & CARO && length == game->k &&
             other >> end & other << 1 >> (end - length) & 1);
}

KR_NOINLINE bool wins_at(const Game *game, const LineStones stones, int cell, int player) {
    const CellLines *own_lines = &game->cell_lines[cell];
    for (int d = 0; d < 4; d++) {
        const uint32_t *line = stones[own_lines->line[d]];
        if (wins_on_line(game, player, line[player], line[!player], own_lines->bit[d])) return true;
    }
    return false;
}

/* Puts a stone on a player's four lines through a cell, and says whether it wins. */
KR_INLINE bool place_stone(const Game *game, LineStones stones, int cell, int player) {
    const CellLines *own_lines = &game->cell_lines[cell];
    int longest = 0;
    for (int d = 0; d < 4; d++) {
        int bit = own_lines->bit[d];
        longest =
            max_int(longest, run_length(stones[own_lines->line[d]][player] |= 1u << bit, bit));
    }
    return UNLIKELY(longest >= game->k) && wins_at(game, stones, cell, player);
}
