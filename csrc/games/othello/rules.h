/* The rules of Othello. It has no options. A move is a cell, or PASS. */
#pragma once

#include <string.h>

#include "games/othello/capabilities.h"
#include "games/othello/discs.h"

enum {
    PASS = CELLS,
    MAX_MOVES = CELLS,
    MAX_PLIES = 2 * CELLS, /* a pass before every move */
    PHASES = 6,
    PHASE_SLICES = 10,   /* on 8x8, a ply each */
    OWNED_FEATURES = 192 /* see features.h */
};

typedef enum { TUNED, MAX_FLIPS, MAX_STABLE, POSITIONAL, MOBILITY, LEAGUE, HEURISTICS } Heuristic;

struct Game {
    kr_game base;
};

typedef struct {
    uint64_t own, other; /* the mover's discs, and the opponent's */
} Board;

struct State {
    kr_state base;
    int plies, first_mover;
    uint64_t legal; /* squares */
    Board boards[MAX_PLIES + 1];
};

static int game_init(Game *game, const int32_t *options, int count) {
    (void)options;
    game->base.info = (kr_game_info){.width = SIDE,
                                     .height = SIDE,
                                     .max_moves = MAX_MOVES,
                                     .max_plies = MAX_PLIES,
                                     .phases = PHASES,
                                     .max_phase_parts = PHASE_SLICES,
                                     .features = 2 * OWNED_FEATURES,
                                     .outputs = PASS,
                                     .heuristics = HEURISTICS,
                                     .solvable = true,
                                     .actions = PASS + 1,
                                     .symmetries = SQUARE_SYMMETRY};
    return count ? KR_BAD_ARGUMENT : KR_OK;
}

KR_INLINE Board passed(Board board) { return (Board){board.other, board.own}; }
KR_INLINE uint64_t empty_squares(Board board) { return SQUARES & ~(board.own | board.other); }
KR_INLINE uint64_t moves_of(Board board) { return legal_squares(board.own, board.other); }
KR_INLINE int disc_lead(Board board) { return count_bits(board.own) - count_bits(board.other); }

KR_INLINE Board flipped(Board board, int square, uint64_t turned) {
    ASSERT(turned && !(turned & ~board.other) && empty_squares(board) >> square & 1);
    return (Board){board.other ^ turned, board.own | turned | bit(square)};
}

KR_INLINE Board placed(Board board, int square) {
    return flipped(board, square, flips(board.own, board.other, square));
}

KR_INLINE Board after_move(Board board, int32_t move) {
    return move == PASS ? passed(board) : placed(board, square_of(move));
}

/* The mover's margin at the end, as tournaments count it: empty squares go to the winner. */
KR_INLINE int final_margin(Board board) {
    int lead = disc_lead(board);
    return lead + ((lead > 0) - (lead < 0)) * count_bits(empty_squares(board));
}

KR_INLINE int list_moves(uint64_t legal, int32_t *moves) {
    int count = 0;
    if (!legal) moves[count++] = PASS;
    for (; legal; legal &= legal - 1) moves[count++] = cell_of(lowest_bit(legal));
    return count;
}

/* Each bit of a row in a byte of its own, the lowest first in memory. */
KR_INLINE uint64_t bytes_of_row(uint64_t discs, int row) {
    uint64_t spread =
        (discs >> (8 * row + 9 * NEAR) & 255) * 0x0101010101010101u & 0x8040201008040201u;
    uint64_t bytes = (spread + 0x7f7f7f7f7f7f7f7fu) >> 7 & 0x0101010101010101u;
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? __builtin_bswap64(bytes) : bytes;
}

KR_INLINE void draw_board(Board board, int mover, int8_t *cells) {
    uint64_t first = mover ? board.other : board.own, second = mover ? board.own : board.other;
    for (int row = 0; row < SIDE; row++) {
        uint64_t bytes = bytes_of_row(first, row) + 2 * bytes_of_row(second, row);
        memcpy(cells + SIDE * row, &bytes, SIDE);
    }
}

KR_INLINE Board board_of(const State *state) { return state->boards[state->plies]; }
KR_INLINE int state_mover(const State *state) { return (state->first_mover + state->plies) & 1; }

static void start_from(State *state, Board board, int mover) {
    state->plies = 0;
    state->first_mover = mover;
    state->boards[0] = board;
    state->legal = moves_of(board);
}

static void state_start(State *state, const Game *game, uint64_t seed) {
    (void)game, (void)seed;
    start_from(state, (Board){bit(28) | bit(35), bit(27) | bit(36)}, 0);
}

static const char *state_arrange(State *state, const int8_t *cells, int to_move, int lead) {
    (void)lead;
    uint64_t discs[3] = {0};
    for (int cell = 0; cell < CELLS; cell++) discs[cells[cell]] |= bit(square_of(cell));
    start_from(state, (Board){discs[1 + to_move], discs[2 - to_move]}, to_move);
    return NULL;
}

KR_INLINE const char *state_refusal(const State *state, int32_t move) {
    if (!within(move, 0, PASS)) return OFF_BOARD;
    if (move == PASS) return state->legal ? CANNOT_PASS : NULL;
    if (!(empty_squares(board_of(state)) >> square_of(move) & 1)) return OCCUPIED;
    return state->legal >> square_of(move) & 1 ? NULL : "it turns no disc";
}

KR_INLINE void state_play(State *state, int32_t move) {
    Board board = after_move(board_of(state), move);
    state->boards[++state->plies] = board;
    state->legal = moves_of(board);
}

KR_INLINE void state_undo(State *state) { state->legal = moves_of(state->boards[--state->plies]); }

KR_INLINE int state_moves(const State *state, int32_t *moves) {
    return list_moves(state->legal, moves);
}

/* Light moves take a corner when they can. */
KR_INLINE int32_t random_cell(uint64_t legal, Random *random, int style) {
    if (style == KR_LIGHT && legal & CORNERS) legal &= CORNERS;
    return cell_of(nth_bit(legal, random_below(random, (uint32_t)count_bits(legal))));
}

static int32_t state_random_move(const State *state, Random *random, int style) {
    return state->legal ? random_cell(state->legal, random, style) : PASS;
}

KR_INLINE int playout(Board board, int mover, Random *random, int style, MoveLog *log) {
    for (;; mover ^= 1) {
        uint64_t legal = moves_of(board);
        if (!legal && !moves_of(passed(board)))
            return winner_by_margin(disc_lead(board) * (1 - 2 * mover));
        int32_t move = legal ? random_cell(legal, random, style) : PASS;
        log_move(log, move);
        board = after_move(board, move);
    }
}

static int state_playout(const State *state, Random *random, MoveLog *log) {
    /* Local copies stay in registers. */
    Random local_random = *random;
    MoveLog local = *log;
    int winner = playout(board_of(state), state_mover(state), &local_random, KR_UNIFORM, &local);
    *random = local_random;
    *log = local;
    return winner;
}

KR_INLINE double state_score(const State *state) {
    return disc_lead(board_of(state)) * (1 - 2 * state_mover(state));
}

KR_INLINE kr_view state_view(const State *state) {
    bool over = !state->legal && !moves_of(passed(board_of(state)));
    return (kr_view){.to_move = state_mover(state),
                     .over = over,
                     .winner = over ? winner_by_margin((int)state_score(state)) : KR_NOBODY,
                     .plies = state->plies};
}

static void state_board(const State *state, int8_t *cells) {
    draw_board(board_of(state), state_mover(state), cells);
}
