/* Renju's forbidden points, as the Renju International Federation defines them.
 *
 * Unless it makes exactly five, a stone of Black's may not make:
 *
 *   an overline      six or more in a row
 *   a double four    a four is one stone from exactly five. Two may share a line:  X . X * X . X
 *   a double three   a three is one stone from a straight four:  . X X X X .
 *                    That stone must itself be allowed, and must not make five. */
#pragma once

#include "base/bits.h"
#include "games/mnk/board.h"

enum { BLACK, WHITE };

typedef enum { ALLOWED, FIVE, OVERLINE, DOUBLE_FOUR, DOUBLE_THREE } RenjuMove;

/* The eleven cells of a line that have a new black stone in their middle. */
enum { MIDDLE = 5 };
typedef struct {
    uint32_t black, empty;
} Surroundings;

KR_INLINE Surroundings surroundings_of(const Game *game, const LineStones stones, int cell, int d) {
    int line = game->cell_lines[cell].line[d], bit = game->cell_lines[cell].bit[d];
    return (Surroundings){stones[line][BLACK] << MIDDLE >> bit | 1u << MIDDLE,
                          empty_on(game, stones, line) << MIDDLE >> bit & ~(1u << MIDDLE)};
}

/* The one empty cell of a window that is otherwise black, or 0. */
KR_INLINE uint32_t only_gap(Surroundings near, uint32_t window) {
    uint32_t gaps = window & ~near.black;
    return gaps & (gaps - 1) ? 0 : gaps & near.empty;
}

KR_INLINE int count_fours(Surroundings near) {
    uint32_t fives = 0;
    for (int low = MIDDLE - 4; low <= MIDDLE; low++)
        if (!(near.black & 0x41u << (low - 1))) fives |= only_gap(near, 0x1fu << low);
    return fives & fives >> 5 ? 1 : count_bits(fives); /* a straight four is one four */
}

/* The cells that would make a straight four. */
KR_INLINE uint32_t straight_four_points(Surroundings near) {
    uint32_t points = 0;
    for (int low = MIDDLE - 3; low <= MIDDLE; low++)
        if (!(~near.empty & 0x21u << (low - 1)) && !(near.black & 0x81u << (low - 2)))
            points |= only_gap(near, 0xfu << low);
    return points;
}

/* Takes every three for a true one, and lists their straight-four points by direction. */
static RenjuMove judge_at_sight(const Game *game, const LineStones stones, int cell,
                                uint32_t points[4]) {
    int fours = 0, threes = 0;
    bool overline = false;
    for (int d = 0; d < 4; d++) {
        Surroundings near = surroundings_of(game, stones, cell, d);
        int length = run_length(near.black, MIDDLE), on_line = count_fours(near);
        if (length == 5) return FIVE;
        overline |= length > 5;
        fours += on_line;
        points[d] = on_line ? 0 : straight_four_points(near);
        threes += points[d] != 0;
    }
    return overline ? OVERLINE : fours > 1 ? DOUBLE_FOUR : threes > 1 ? DOUBLE_THREE : ALLOWED;
}

static RenjuMove judge_black(const Game *game, const LineStones stones, int cell) {
    uint32_t points[4];
    RenjuMove at_sight = judge_at_sight(game, stones, cell, points);
    if (at_sight != DOUBLE_THREE) return at_sight;
    LineStones after;
    copy_stones(game, after, stones);
    toggle_lines(game, after, cell, BLACK);
    int threes = 0;
    for (int d = 0; d < 4 && threes < 2; d++) {
        int step = game->lines[game->cell_lines[cell].line[d]].step;
        for (; points[d]; points[d] &= points[d] - 1)
            if (judge_black(game, after, cell + (__builtin_ctz(points[d]) - MIDDLE) * step) ==
                ALLOWED)
                break;
        threes += points[d] != 0;
    }
    return threes > 1 ? DOUBLE_THREE : ALLOWED;
}

/* Within three cells of it, a forbidden point has two black stones on each of two lines, or three
 * on one. Most cells fail that quick test. */
KR_INLINE bool is_forbidden(const Game *game, const LineStones stones, int cell) {
    const CellLines *own_lines = &game->cell_lines[cell];
    int surplus = 0;
    for (int d = 0; d < 4; d++) {
        uint32_t near = stones[own_lines->line[d]][BLACK] << 3 >> own_lines->bit[d] & 0x7f;
        surplus += count_bits(near & (near - 1));
    }
    return surplus > 1 && judge_black(game, stones, cell) > FIVE;
}

KR_NOINLINE const char *why_forbidden(const Game *game, const LineStones stones, int cell) {
    if (!is_forbidden(game, stones, cell)) return NULL;
    RenjuMove foul = judge_black(game, stones, cell);
    return foul == OVERLINE      ? "it is forbidden to Black, as an overline"
           : foul == DOUBLE_FOUR ? "it is forbidden to Black, as a double four"
                                 : "it is forbidden to Black, as a double three";
}

/* Of a list of empty cells. Gives how many are left. */
KR_NOINLINE int drop_forbidden(const Game *game, const LineStones stones, int32_t *cells,
                               int count) {
    int kept = 0;
    for (int i = 0; i < count; i++)
        if (!is_forbidden(game, stones, cells[i])) cells[kept++] = cells[i];
    return kept;
}

static int32_t first_allowed(const Game *game, const LineStones stones) {
    for (int y = 0; y < game->height; y++)
        for (uint32_t row = empty_on(game, stones, y); row; row &= row - 1) {
            int cell = cell_on(game, y, __builtin_ctz(row));
            if (!is_forbidden(game, stones, cell)) return cell;
        }
    return KR_NO_MOVE;
}
