/* Connect Four in one word a player: column after column, each with a spare bit on top so that no
 * line crosses from one to the next. On 7x6:
 *
 *     6 13 20 27 34 41 48   spare
 *     5 12 19 26 33 40 47
 *     . .  .  .  .  .  .
 *     0  7 14 21 28 35 42
 */
#pragma once

#include "base/bits.h"
#include "games/mnk/rules.h"

enum { MAX_COLUMNS = 15 };

typedef struct {
    int width, stride;
    uint64_t cells, bottom;
    uint64_t lower; /* with a column's cells paired from the top, the lower of each pair */
    uint64_t columns[MAX_COLUMNS];
    uint64_t steps[4]; /* along each direction */
} Columns;

KR_INLINE bool fits_columns(const Game *game) {
    return game->gravity && game->k == 4 && game->p == 1 && game->q == 1 && !game->rule &&
           game->width * (game->height + 1) <= 64 && game->width <= MAX_COLUMNS &&
           game->height < 20;
}

static Columns columns_of(const Game *game) {
    uint64_t stride = (uint64_t)game->height + 1;
    Columns shape = {game->width, (int)stride, .steps = {1, stride - 1, stride, stride + 1}};
    for (int x = 0; x < game->width; x++) {
        shape.cells |= shape.columns[x] = (bit(game->height) - 1) << x * shape.stride;
        shape.bottom |= bit(x * shape.stride);
        for (int y = game->height - 2; y >= 0; y -= 2) shape.lower |= bit(x * shape.stride + y);
    }
    return shape;
}

static uint64_t stones_in_columns(const State *state, int player) {
    const Game *game = game_of(state);
    uint64_t stones = 0;
    for (int ply = player; ply < state->plies; ply += 2) {
        int cell = played_cells(state)[ply];
        stones |= bit(column_of(game, cell) * (game->height + 1) + row_of(game, cell));
    }
    return stones;
}

KR_INLINE uint64_t fours_along(uint64_t stones, int step) {
    uint64_t pairs = stones & stones >> step;
    return pairs & pairs >> 2 * step;
}

KR_INLINE bool has_four(uint64_t stones, int stride) {
    return fours_along(stones, 1) | fours_along(stones, stride - 1) | fours_along(stones, stride) |
           fours_along(stones, stride + 1);
}

KR_INLINE Directions completions_along(Directions step, uint64_t stones) {
    Directions up = directions_splat(stones) << step, down = directions_splat(stones) >> step;
    Directions two_up = up & up << step, two_down = down & down >> step;
    return (two_up & (two_up << step | down)) | (two_down & (two_down >> step | up));
}

/* The bits that would complete a four, whether or not they are empty cells. */
KR_INLINE uint64_t completions(const Columns *shape, uint64_t stones) {
    uint64_t found = 0;
    for (int direction = 0; direction < 4; direction += DIRECTION_LANES)
        found |=
            directions_union(completions_along(directions_load(shape->steps + direction), stones));
    return found;
}

KR_INLINE uint64_t mirrored(const Columns *shape, uint64_t bits) {
    uint64_t image = 0;
    for (int x = 0; x < shape->width; x++, bits >>= shape->stride)
        image = image << shape->stride | (bits & (bit(shape->stride) - 1));
    return image;
}
