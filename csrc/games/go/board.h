/* The stones of Go, with their chains and liberties kept up as moves are played and taken back.
 *
 * The board lies in a frame, so that every point has eight neighbours. One column of the frame
 * serves both sides. On 3x3, where a row is 4 points:
 *
 *     16 17 18 19 20      #  #  #  #  #
 *     12 13 14 15         #  a3 b3 c3
 *      8  9 10 11         #  a2 b2 c2
 *      4  5  6  7         #  a1 b1 c1
 *      0  1  2  3         #  #  #  #
 *
 * A chain is a circular list of stones through `next`, and is known by one of them, its head. */
#pragma once

#include <string.h>

#include "base/bits.h"
#include "games/go/capabilities.h"
#include "games/go/patterns3x3.h"

enum { MAX_SIDE = 19, MAX_AREA = MAX_SIDE * MAX_SIDE, MAX_POINTS = 424, MAX_WORDS = 7 };

struct Game {
    kr_game base;
    int side, area, points;
    int words;      /* in a set of points */
    int half_komi;  /* in half points */
    int steps[8];   /* to the points around, clockwise; the even ones are the four neighbours */
    unsigned slots; /* less one, of the table of earlier positions */
    int16_t point_of[MAX_AREA], cell_of[MAX_POINTS];
    uint64_t keys[MAX_POINTS][2];
    PatternTables patterns;
    int handicap;
    uint8_t first_board[MAX_AREA]; /* by cell: Black's handicap stones */
};

typedef struct {
    int16_t size, liberties;
} Chain;

typedef struct {
    uint64_t key;
    uint8_t colours[MAX_POINTS];
    int16_t heads[MAX_POINTS], next[MAX_POINTS];
    Chain chains[MAX_POINTS];                      /* by head */
    uint64_t liberty_sets[MAX_POINTS * MAX_WORDS]; /* by head, `words` each */
} Board;

/* What it takes to undo a stone. Chains that it merged or captured keep their own records. */
typedef struct {
    int16_t point, head;
    int16_t merged_count, merged[4], captured_count, captured[4];
    /* What was overwritten. A chain that was captured earlier may need it again. */
    int16_t next;
    Chain chain;
    uint64_t liberty_set[MAX_WORDS];
    uint64_t key;
} Undo;

/* A loop over the four neighbours of a point. */
#define FOR_NEIGHBOURS(game, point, neighbour)                                                     \
    _Pragma("GCC unroll 4") for (int place_ = 0, neighbour = (point) + (game)->steps[0];           \
                                 place_ < 8;                                                       \
                                 place_ += 2, neighbour = (point) + (game)->steps[place_ & 7])

#define FOR_STONES(board, head, stone)                                                             \
    for (int stone = (head), left_ = (board)->chains[head].size; left_--;                          \
         stone = (board)->next[stone])

KR_INLINE uint64_t *liberty_set(const Game *game, const Board *board, int head) {
    return (uint64_t *)board->liberty_sets + head * game->words;
}

KR_INLINE Chain chain_at(const Board *board, int point) {
    return board->chains[board->heads[point]];
}

KR_INLINE int first_liberty(const Game *game, const Board *board, int head) {
    const uint64_t *set = liberty_set(game, board, head);
    int word = 0;
    while (!set[word]) word++;
    return 64 * word + lowest_bit(set[word]);
}

KR_INLINE int pattern_at(const Game *game, const Board *board, int point) {
    int pattern = 0;
    for (int place = 0; place < 8; place++)
        pattern |= board->colours[point + game->steps[place]] << 2 * place;
    return pattern;
}

KR_INLINE bool is_eye(const Game *game, const Board *board, int point, int colour) {
    int above = board->colours[point + game->steps[0]]; /* settles most points at once */
    return (above == colour || above == EDGE) &&
           game->patterns.eye[game->patterns.kinds[0][pattern_at(game, board, point)]] == colour;
}

static void clear_board(const Game *game, Board *board) {
    board->key = 0;
    memset(board->colours, EDGE, sizeof board->colours);
    for (int cell = 0; cell < game->area; cell++) board->colours[game->point_of[cell]] = EMPTY;
}

/* Only what this size of board uses. */
static void copy_board(const Game *game, Board *to, const Board *from) {
    size_t points = (size_t)game->points;
    to->key = from->key;
    memcpy(to->colours, from->colours, points);
    memcpy(to->heads, from->heads, points * sizeof *to->heads);
    memcpy(to->next, from->next, points * sizeof *to->next);
    memcpy(to->chains, from->chains, points * sizeof *to->chains);
    memcpy(to->liberty_sets, from->liberty_sets, points * (size_t)game->words * sizeof(uint64_t));
}

/* Either may be asked twice for the same liberty. */
KR_INLINE void give_liberty(const Game *game, Board *board, int head, int point) {
    uint64_t *word = liberty_set(game, board, head) + (point >> 6);
    board->chains[head].liberties += (int16_t)(~*word >> (point & 63) & 1);
    *word |= bit(point & 63);
}

KR_INLINE void take_liberty(const Game *game, Board *board, int head, int point) {
    uint64_t *word = liberty_set(game, board, head) + (point >> 6);
    board->chains[head].liberties -= (int16_t)(*word >> (point & 63) & 1);
    *word &= ~bit(point & 63);
}

KR_INLINE void copy_set(const Game *game, uint64_t *to, const uint64_t *from) {
    for (int i = 0; i < game->words; i++) {
        to[i] = from[i];
        KEEP_SCALAR(i);
    }
}

/* Joins two circular lists of stones into one, or parts them again. */
KR_INLINE void splice(Board *board, int one, int other) {
    int16_t next = board->next[one];
    board->next[one] = board->next[other];
    board->next[other] = next;
}

KR_INLINE void merge_chain(const Game *game, Board *board, int head, int other) {
    FOR_STONES (board, other, stone) board->heads[stone] = (int16_t)head;
    splice(board, head, other);
    uint64_t *set = liberty_set(game, board, head);
    int liberties = 0;
    for (int i = 0; i < game->words; i++)
        liberties += count_bits(set[i] |= liberty_set(game, board, other)[i]);
    board->chains[head].size += board->chains[other].size;
    board->chains[head].liberties = (int16_t)liberties;
}

KR_NOINLINE void remove_chain(const Game *game, Board *board, int head) {
    int colour = board->colours[head];
    FOR_STONES (board, head, stone) {
        board->colours[stone] = EMPTY;
        board->key ^= game->keys[stone][colour - 1];
        FOR_NEIGHBOURS (game, stone, neighbour)
            if (board->colours[neighbour] == opposite(colour))
                give_liberty(game, board, board->heads[neighbour], stone);
    }
}

KR_NOINLINE void restore_chain(const Game *game, Board *board, int head, int colour) {
    FOR_STONES (board, head, stone) {
        board->colours[stone] = (uint8_t)colour;
        board->heads[stone] = (int16_t)head;
        FOR_NEIGHBOURS (game, stone, neighbour)
            if (board->colours[neighbour] == opposite(colour))
                take_liberty(game, board, board->heads[neighbour], stone);
    }
}

/* Puts a stone on an empty point and removes what it captures. `undo` always lists the captures,
 * and has all the rest too if `reversible`. */
KR_INLINE void place_stone(const Game *game, Board *board, int point, int colour, Undo *undo,
                           bool reversible) {
    int head = point, largest = 0;
    FOR_NEIGHBOURS (game, point, neighbour) {
        if (!is_stone(board->colours[neighbour])) continue;
        int other = board->heads[neighbour];
        take_liberty(game, board, other, point);
        if (board->colours[neighbour] == colour && board->chains[other].size > largest)
            head = other, largest = board->chains[other].size;
    }
    undo->merged_count = undo->captured_count = 0;
    if (reversible) {
        undo->point = (int16_t)point, undo->head = (int16_t)head;
        undo->next = board->next[point], undo->key = board->key;
        undo->chain = board->chains[head];
        copy_set(game, undo->liberty_set, liberty_set(game, board, head));
    }
    board->colours[point] = (uint8_t)colour;
    board->key ^= game->keys[point][colour - 1];
    board->heads[point] = (int16_t)head;
    board->next[point] = (int16_t)point;
    if (head == point) {
        static const uint64_t NONE[MAX_WORDS];
        board->chains[point] = (Chain){0, 0};
        copy_set(game, liberty_set(game, board, point), NONE);
    }
    splice(board, head, point);
    board->chains[head].size++;
    FOR_NEIGHBOURS (game, point, neighbour) {
        int other = board->heads[neighbour];
        if (board->colours[neighbour] == EMPTY) {
            give_liberty(game, board, head, neighbour);
        } else if (board->colours[neighbour] == colour && other != head) {
            undo->merged[undo->merged_count++] = (int16_t)other;
            merge_chain(game, board, head, other);
        }
    }
    FOR_NEIGHBOURS (game, point, neighbour)
        if (board->colours[neighbour] == opposite(colour) && !chain_at(board, neighbour).liberties)
            remove_chain(game, board,
                         undo->captured[undo->captured_count++] = board->heads[neighbour]);
}

KR_INLINE void lift_stone(const Game *game, Board *board, const Undo *undo) {
    int point = undo->point, head = undo->head, colour = board->colours[point];
    for (int i = undo->captured_count; i-- > 0;)
        restore_chain(game, board, undo->captured[i], opposite(colour));
    for (int i = undo->merged_count; i-- > 0;) {
        splice(board, head, undo->merged[i]);
        FOR_STONES (board, undo->merged[i], stone) board->heads[stone] = undo->merged[i];
    }
    splice(board, head, point);
    board->next[point] = undo->next;
    board->key = undo->key;
    board->chains[head] = undo->chain;
    copy_set(game, liberty_set(game, board, head), undo->liberty_set);
    board->colours[point] = EMPTY;
    FOR_NEIGHBOURS (game, point, neighbour)
        if (is_stone(board->colours[neighbour]))
            give_liberty(game, board, board->heads[neighbour], point);
}

/* Whether a stone on an empty point would have a liberty; then `key` is the board's after it. */
KR_INLINE bool would_have_liberty(const Game *game, const Board *board, int point, int colour,
                                  uint64_t *key) {
    bool has_liberty = false;
    int captured[4], count = 0;
    *key = board->key ^ game->keys[point][colour - 1];
    FOR_NEIGHBOURS (game, point, neighbour) {
        int there = board->colours[neighbour];
        has_liberty |= there == EMPTY;
        if (!is_stone(there)) continue;
        int head = board->heads[neighbour];
        bool in_atari = board->chains[head].liberties == 1, counted = false;
        has_liberty |= (there == colour) != in_atari;
        if (there == colour || !in_atari) continue;
        for (int i = 0; i < count; i++) counted |= captured[i] == head;
        if (counted) continue;
        captured[count++] = head;
        FOR_STONES (board, head, stone) *key ^= game->keys[stone][there - 1];
    }
    return has_liberty;
}

/* Black's area less White's: stones, and empty regions that touch one colour only. */
static int area_lead(const Game *game, const Board *board) {
    static const int SIGNS[4] = {0, 1, -1, 0};
    bool seen[MAX_POINTS] = {0};
    int16_t region[MAX_AREA];
    int lead = 0;
    for (int cell = 0; cell < game->area; cell++) {
        int start = game->point_of[cell], size = 0, touched = 0;
        lead += SIGNS[board->colours[start]];
        if (board->colours[start] != EMPTY || seen[start]) continue;
        seen[region[size++] = (int16_t)start] = true;
        for (int i = 0; i < size; i++)
            FOR_NEIGHBOURS (game, region[i], neighbour) {
                if (is_stone(board->colours[neighbour])) touched |= board->colours[neighbour];
                if (board->colours[neighbour] == EMPTY && !seen[neighbour])
                    seen[region[size++] = (int16_t)neighbour] = true;
            }
        lead += size * SIGNS[touched];
    }
    return lead;
}
