/* How ants move, on a word for each player's ants.
 *
 * Square (row, column) is bit (9 * row + column) / 2. That leaves a spare bit after each odd row,
 * so a step towards row 11 always adds 4 or 5, and a step off the side lands on no square:
 *
 *     row 2    .  9  . 10  . 11  . 12
 *     row 1    4  .  5  .  6  .  7  . (8)
 *     row 0    .  0  .  1  .  2  .  3
 *
 * Black begins, and moves down. A move has a diagonal for each hop, 0 for 4 bits and 1 for 5:
 *
 *     bit 0  the first diagonal      bits 10 to 12  the number of jumps, or 0 for a step
 *     1 to 6 the ant's square   13 to 16       the diagonals of the later jumps
 *                               17             set for White, who moves up
 */
#pragma once

#include "base/bits.h"

enum { PASS = 127, UPWARD = 1 << 17, MAX_JUMPS = 5, MAX_MOVES = 12 << MAX_JUMPS };

static const uint64_t SQUARES = 0x1feff7fbfdfeffu;
static const uint64_t FAR_ROWS = 0xfull | 0xfull << 49;

/* A position from the mover's side. */
typedef struct {
    uint64_t own, other, food;
} Board;

KR_INLINE int square_at(int row, int column) { return (9 * row + column) / 2; }
KR_INLINE int row_of(int square) { return (2 * square + 1) / 9; }
KR_INLINE int cell_of(int square) { return 2 * square + 1 - row_of(square); }

KR_INLINE int jumps_of(int32_t move) { return move >> 10 & 7; }

/* The bits of one hop: negative for Black. */
KR_INLINE int hop(int player, int diagonal) { return (4 + diagonal) * (2 * player - 1); }

/* The spare bits at the top keep what is rotated out from reaching a square. */
KR_INLINE uint64_t shifted(uint64_t set, int bits) {
    return set << (bits & 63) | set >> (-bits & 63);
}

KR_INLINE uint64_t free_squares(Board board) { return SQUARES & ~(board.own | board.other); }

/* The squares from which a jump along one diagonal could be made. */
KR_INLINE uint64_t jump_starts(Board board, int player, int diagonal) {
    return shifted(shifted(free_squares(board), -hop(player, diagonal)) & board.other,
                   -hop(player, diagonal));
}

KR_INLINE uint64_t jumpers(Board board, int player) {
    return board.own & (jump_starts(board, player, 0) | jump_starts(board, player, 1));
}

KR_INLINE uint64_t steppers(Board board, int player, int diagonal) {
    return board.own & shifted(free_squares(board), -hop(player, diagonal));
}

KR_INLINE Board swap_sides(Board board) { return (Board){board.other, board.own, board.food}; }

KR_INLINE bool can_move(Board board, int player) {
    return steppers(board, player, 0) | steppers(board, player, 1) || jumpers(board, player);
}

KR_INLINE bool is_over(Board board, int player) {
    return !can_move(board, player) && !can_move(swap_sides(board), !player);
}

/* An ant never turns back, so what it has jumped cannot matter to the rest of its path. */
static int list_jumps(const uint64_t starts[2], int player, int square, int32_t path, int jumps,
                      int32_t *moves) {
    int count = 0;
    for (int diagonal = 0; diagonal < 2; diagonal++)
        if (starts[diagonal] >> square & 1)
            count +=
                list_jumps(starts, player, square + 2 * hop(player, diagonal),
                           path | diagonal << (jumps ? 12 + jumps : 0), jumps + 1, moves + count);
    if (!count) moves[count++] = path | jumps << 10;
    return count;
}

KR_INLINE int foremost(uint64_t ants, int player) {
    return player ? highest_bit(ants) : lowest_bit(ants);
}

/* The most advanced ants come first. `jumping` is the result of jumpers. */
KR_INLINE int list_moves(Board board, int player, uint64_t jumping, int32_t *moves) {
    int count = 0;
    if (jumping) {
        const uint64_t starts[2] = {jump_starts(board, player, 0), jump_starts(board, player, 1)};
        for (int square; jumping; jumping ^= bit(square)) {
            square = foremost(jumping, player);
            count +=
                list_jumps(starts, player, square, 2 * square + player * UPWARD, 0, moves + count);
        }
        return count;
    }
    uint64_t near = steppers(board, player, 0), far = steppers(board, player, 1);
    for (uint64_t ants = near | far; ants;) {
        int square = foremost(ants, player);
        ants ^= bit(square);
        moves[count] = 2 * square + player * UPWARD;
        count += (int)(near >> square & 1);
        moves[count] = 2 * square + 1 + player * UPWARD;
        count += (int)(far >> square & 1);
    }
    if (!count) moves[count++] = PASS;
    return count;
}

/* What a move does. */
typedef struct {
    Board board;    /* from the next mover's side */
    uint64_t eaten; /* food */
    int arrived;    /* 1 if the ant has reached the far row */
} Outcome;

KR_INLINE Outcome outcome_of(Board board, int player, int32_t move) {
    if (UNLIKELY(move == PASS)) return (Outcome){swap_sides(board), 0, 0};
    uint64_t from = bit(move >> 1 & 63), to = shifted(from, hop(player, move & 1)), landings = to;
    if (jumps_of(move)) {
        int diagonals = (move & 1) | move >> 13 << 1;
        to = from, landings = 0;
        for (int jumps = jumps_of(move); jumps--; diagonals >>= 1) {
            board.other ^= shifted(to, hop(player, diagonals & 1));
            landings |= to = shifted(to, 2 * hop(player, diagonals & 1));
        }
    }
    return (Outcome){{board.other, (board.own ^ from) | (to & ~FAR_ROWS), board.food & ~landings},
                     board.food & landings,
                     (to & FAR_ROWS) != 0};
}

static void draw_board(Board board, int player, int8_t *cells) {
    for (int cell = 0; cell < 96; cell++) cells[cell] = 0;
    for (uint64_t set = board.own | board.other | board.food; set; set &= set - 1) {
        uint64_t square = set & -set;
        cells[cell_of(lowest_bit(set))] = (int8_t)(square & board.food  ? 3
                                                   : square & board.own ? 1 + player
                                                                        : 2 - player);
    }
}
