/* The rules of (m, n, k, p, q) games.
 *
 * Options: width, height, k, p, q, gravity, rule.
 * A move is a cell, or with gravity a column. */
#pragma once

#include "games/mnk/renju.h"

struct State {
    kr_state base;
    int plies, winner;
    int last_ply;              /* the board's area, unless Black is left with no move */
    uint8_t heights[MAX_SIDE]; /* stones in each column */
    union {
        LineStones stones;
        int16_t words[4 * MAX_LINES + MAX_MOVES]; /* see played_cells */
    };
};

KR_INLINE const Game *game_of(const State *state) { return (const Game *)state->base.game; }

/* The cells that were played. They follow the lines in use, so a small board has a small state. */
KR_INLINE int16_t *played_cells(const State *state) {
    return (int16_t *)state->words + 4 * game_of(state)->first_line[4];
}

KR_INLINE size_t state_bytes(const Game *game) {
    return offsetof(State, words) +
           (size_t)(4 * game->first_line[4] + game->area) * sizeof(int16_t);
}

static int symmetries_of(const Game *game) {
    if (game->gravity) return MIRROR_SYMMETRY;
    return game->width == game->height ? SQUARE_SYMMETRY : RECTANGLE_SYMMETRY;
}

static bool is_valid_rule(const Game *game) {
    if (game->rule == FREESTYLE || game->rule == EXACT_RULE) return true;
    if (has_long_turns(game) || game->gravity) return false;
    return game->rule == RENJU ? game->k == 5 : (game->rule & ~EXACT_RULE) == CARO;
}

static int game_init(Game *game, const int32_t *options, int count) {
    if (count != 7) return KR_BAD_ARGUMENT;
    game->width = options[0];
    game->height = options[1];
    game->k = options[2];
    game->p = options[3];
    game->q = options[4];
    game->gravity = options[5];
    game->rule = options[6];
    if (!within(game->width, 1, MAX_SIDE) || !within(game->height, 1, MAX_SIDE) ||
        !within(game->k, 2, max_int(game->width, game->height)) || !within(game->p, 1, MAX_TURN) ||
        !within(game->q, 1, MAX_TURN) || !is_valid_rule(game))
        return KR_BAD_ARGUMENT;
    game->spare[0] = game->rule & (EXACT_RULE | RENJU) ? 0 : MAX_SIDE;
    game->spare[1] = game->rule & EXACT_RULE ? 0 : MAX_SIDE;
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
    state->last_ply = game->area;
    state->winner = KR_NOBODY;
    memset(state->heights, 0, sizeof state->heights);
    memset(state->stones, 0, (size_t)game->first_line[4] * sizeof *state->stones);
}

KR_INLINE void copy_state(State *to, const State *from) {
    memcpy(to, from, state_bytes(game_of(from)));
}

KR_INLINE int state_mover(const State *state) { return game_of(state)->mover[state->plies]; }

KR_INLINE bool state_over(const State *state) {
    return state->winner != KR_NOBODY || state->plies == state->last_ply;
}

KR_INLINE uint32_t occupied(const State *state, int line) {
    return state->stones[line][0] | state->stones[line][1];
}

/* Whether the mover is renju's Black. */
KR_INLINE bool has_forbidden_points(const State *state) {
    return UNLIKELY(game_of(state)->rule == RENJU) && state->plies % 2 == BLACK;
}

KR_INLINE int state_move_cell(const State *state, int32_t move) {
    const Game *game = game_of(state);
    return game->gravity ? state->heights[move] * game->width + move : move;
}

KR_INLINE const char *state_refusal(const State *state, int32_t move) {
    const Game *game = game_of(state);
    if (!within(move, 0, game->base.info.max_moves - 1)) return OFF_BOARD;
    if (game->gravity) return state->heights[move] < game->height ? NULL : "that column is full";
    if (occupied(state, row_of(game, move)) >> column_of(game, move) & 1) return OCCUPIED;
    return has_forbidden_points(state) ? why_forbidden(game, state->stones, move) : NULL;
}

/* Black would have to pass, so White wins if one more stone does it. Otherwise it is a draw. */
KR_NOINLINE void end_if_black_cannot_move(State *state) {
    const Game *game = game_of(state);
    if (state_over(state) || first_allowed(game, state->stones) != KR_NO_MOVE) return;
    state->last_ply = state->plies;
    for (int y = 0; y < game->height; y++)
        for (uint32_t row = empty_on(game, state->stones, y); row; row &= row - 1)
            if (wins_at(game, state->stones, cell_on(game, y, __builtin_ctz(row)), WHITE))
                state->winner = WHITE;
}

KR_INLINE void state_play(State *state, int32_t move) {
    const Game *game = game_of(state);
    int cell = state_move_cell(state, move), player = state_mover(state);
    if (place_stone(game, state->stones, cell, player)) state->winner = player;
    state->heights[column_of(game, cell)]++;
    played_cells(state)[state->plies++] = (int16_t)cell;
    if (has_forbidden_points(state)) end_if_black_cannot_move(state);
}

KR_INLINE void state_undo(State *state) {
    const Game *game = game_of(state);
    int cell = played_cells(state)[--state->plies], player = state_mover(state);
    toggle_lines(game, state->stones, cell, player);
    state->heights[column_of(game, cell)]--;
    state->winner = KR_NOBODY;
    state->last_ply = game->area;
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
    return has_forbidden_points(state) ? drop_forbidden(game, state->stones, moves, count) : count;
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
    for (int ply = 0; ply < state->plies; ply++) mask[played_cells(state)[ply]] = 0;
    if (has_forbidden_points(state))
        for (int cell = 0; cell < game->area; cell++)
            mask[cell] = mask[cell] && !is_forbidden(game, state->stones, cell);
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
        cells[played_cells(state)[ply]] = (int8_t)(game->mover[ply] + 1);
}

/* Where a turn may have several stones: how many more the mover has after this one. */
KR_INLINE void state_planes(const State *state, int viewer, int8_t *planes) {
    const Game *game = game_of(state);
    (void)viewer;
    if (has_long_turns(game))
        memset(planes, game->stones_left[state->plies] - 1, (size_t)game->area);
}
