/* Reads what each player has on a line. One scan covers four lines for both players: lane d is
 * the first player's view of line d, and lane 4 + d the second's.
 *
 * A window is k cells in a row with no opposing stone, and it needs as many stones as it has empty
 * cells. An open window is k - 1 such cells with an empty cell at each end: filled, it wins two
 * ways. In Gomoku's words, a window that needs 1 is a four; an open window that needs 1 is an open
 * three, and one that needs 2 an open two. */
#pragma once

#include "base/simd.h"
#include "games/mnk/board.h"

enum { MAX_NEED = 4 };

/* Each window is the bit of its lowest cell. */
typedef struct {
    Lanes empty;
    Lanes windows[MAX_NEED + 1]; /* [n]: those that need n stones or fewer */
    Lanes open[MAX_NEED];        /* the same for open windows */
} Scan;

/* Lengthens every window by its cell number `i`. */
KR_INLINE void lengthen(Lanes *windows, Lanes own, Lanes unblocked, int i) {
    own >>= i;
    unblocked >>= i;
    for (int n = MAX_NEED; n > 0; n--)
        windows[n] = (windows[n] & own) | (windows[n - 1] & unblocked);
    windows[0] &= own;
}

/* Where only k in a row wins, a window beside an own stone could only make a longer line. In caro
 * a window between two opposing stones is dead, and an open one is not sure to win if such a stone
 * lies past either end. */
KR_INLINE void drop_spoilt_windows(const Game *game, Scan *scan, Lanes own, int k) {
    Lanes other = lanes_swap_halves(own) & (game->rule & CARO ? ~0u : 0);
    uint32_t first = game->spare[0] ? 0 : ~0u, second = game->spare[1] ? 0 : ~0u;
    own &= (Lanes){first, first, first, first, second, second, second, second};
    Lanes spoilt = own << 1 | own >> k | (other << 1 & other >> k), past_ends = own | other;
    for (int n = 0; n <= MAX_NEED; n++) scan->windows[n] &= ~spoilt;
    for (int n = 0; n < MAX_NEED; n++) scan->open[n] &= ~(past_ends << 2 | past_ends >> k);
}

KR_INLINE Scan scan_lines(const Game *game, const LineStones stones, const LineGroup *group,
                          int k) {
    const uint8_t *line = group->line;
    Lanes own = lanes_of_pairs(stones[line[0]], stones[line[1]], stones[line[2]], stones[line[3]]);
    Scan scan;
    scan.empty = lanes_twice(group->cells) & ~(own | lanes_swap_halves(own));
    Lanes unblocked = own | scan.empty;

    scan.windows[0] = own;
    for (int n = 1; n <= MAX_NEED; n++) scan.windows[n] = unblocked;
    for (int i = 1; i < k - 1; i++) lengthen(scan.windows, own, unblocked, i);
    Lanes ends = scan.empty << 1 & scan.empty >> (k - 1);
    for (int n = 0; n < MAX_NEED; n++) scan.open[n] = scan.windows[n] & ends;
    lengthen(scan.windows, own, unblocked, k - 1);
    if (game->rule != FREESTYLE) drop_spoilt_windows(game, &scan, own, k);
    return scan;
}

/* The empty cells of some windows of `length` cells. */
KR_INLINE Lanes cells_of(const Scan *scan, Lanes windows, int length) {
    int covered = 1;
    for (; 2 * covered <= length; covered *= 2) windows |= windows << covered;
    return (windows | windows << (length - covered)) & scan->empty;
}
