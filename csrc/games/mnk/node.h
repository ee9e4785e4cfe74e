/* A k-in-a-row position as the search holds it: the state, its key, and each line's threats.
 *
 * Threats are brought up to date on demand, by node_prepare, so a leaf that needs none pays
 * nothing for them. Every node is prepared before a move is played from it, so they are never
 * more than one move behind. */
#pragma once

#include "games/mnk/line_scores.h"
#include "games/mnk/scan.h"
#include "search/results.h"

/* A line's threats are, for each player, four sets of empty cells. Where turns are single stones
 * that may go anywhere, the last two make an open four and an open three. Otherwise open windows
 * mean little, and they lie in windows that need three stones and four. */
enum { NEEDS_ONE, NEEDS_TWO, STRONG, PROMISING };
/* Totals has no use for PROMISING, and keeps there the lines with a player's first two prospects.
 */
enum { CROSSING = PROMISING };

/* What is summed over all lines. */
typedef struct {
    Lanes lines_with[4][2]; /* [kind], as Bundle.marks; lanes as in a Scan */
    Lanes scores;           /* as Node.scores */
} Totals;

/* What a rescan overwrote, for undoing it. */
typedef struct {
    Lanes threats[4], notes[4];
    Totals totals;
} Replaced;

typedef struct {
    State state;
    uint64_t key;
    int radius;
    Purpose purpose;
    int root_plies, scanned_plies;
    Totals totals;
    Lanes threats[MAX_LINES];    /* lane 4 * player + kind */
    union {                      /* a line's notes: whichever the evaluator needs */
        Lanes scores[MAX_LINES]; /* lane 4 * player + what line_scores.h lists */
        /* As threats: the cells that make a four, an open three, an open two and a three. With
         * several stones a turn, those in windows that need two, three, four and one. */
        Lanes prospects[MAX_LINES];
    };
    Replaced replaced[KR_MAX_PLY + 1];
} Node;

/* One stone a turn, anywhere on the board. */
KR_INLINE bool is_gomoku_like(const Game *game) { return game->p == 1 && !game->gravity; }

/* Assigning the struct compiles to a string move, which took a tenth of the search's time. */
KR_INLINE void copy_totals(Totals *to, const Totals *from) {
    for (int i = 0; i < 8; i++) to->lines_with[i / 2][i % 2] = from->lines_with[i / 2][i % 2];
    to->scores = from->scores;
}

KR_INLINE void mark_lines(Node *node, const Bundle *bundle, int kind, Lanes cells) {
    for (int half = 0; half < 2; half++) {
        Lanes marks = lanes_twice(bundle->marks[half]), *set = &node->totals.lines_with[kind][half];
        *set = (*set & ~marks) | (marks & -lanes_any(cells));
    }
}

KR_INLINE void rescan_for_k(Node *node, const Bundle *bundle, Replaced *old, int k) {
    const Game *game = game_of(&node->state);
    uint8_t lines[4];
    memcpy(lines, bundle->line, sizeof lines);
    Scan scan = scan_lines(&node->state, bundle, k);
    Lanes by_kind[4], by_line[4];
    bool open = is_gomoku_like(game);
    by_kind[NEEDS_ONE] = cells_of(&scan, scan.windows[1], k);
    by_kind[NEEDS_TWO] = cells_of(&scan, scan.windows[2], k);
    by_kind[STRONG] =
        open ? cells_of(&scan, scan.open[1], k - 1) : cells_of(&scan, scan.windows[3], k);
    by_kind[PROMISING] =
        open ? cells_of(&scan, scan.open[2], k - 1) : cells_of(&scan, scan.windows[4], k);
    lanes_transpose(by_kind, by_line);
    copy_totals(&old->totals, &node->totals);
    for (int kind = NEEDS_ONE; kind <= STRONG; kind++)
        mark_lines(node, bundle, kind, by_kind[kind]);
    for (int d = 0; d < 4; d++) {
        old->threats[d] = node->threats[lines[d]];
        node->threats[lines[d]] = by_line[d];
    }
    if (node->purpose == FOR_CELLS) return;
    Lanes notes[4];
    if (node->purpose == FOR_HEURISTIC) {
        score_lines(game, &scan, notes);
    } else {
        notes[0] = by_kind[NEEDS_TWO];
        notes[1] = open ? by_kind[PROMISING] : by_kind[STRONG];
        notes[2] = open ? cells_of(&scan, scan.open[3], k - 1) : by_kind[PROMISING];
        notes[3] = open ? cells_of(&scan, scan.windows[3], k) : by_kind[NEEDS_ONE];
        mark_lines(node, bundle, CROSSING, notes[0] | notes[1]);
    }
    lanes_transpose(notes, by_line);
    for (int d = 0; d < 4; d++) {
        old->notes[d] = node->scores[lines[d]];
        node->scores[lines[d]] = by_line[d];
        node->totals.scores += by_line[d] - old->notes[d];
    }
}

/* Scans one line of each direction again. The usual values of k get unrolled loops. */
static void rescan(Node *node, const Bundle *bundle, Replaced *old) {
    int k = game_of(&node->state)->k;
    if (k == 5)
        rescan_for_k(node, bundle, old, 5);
    else if (k == 4)
        rescan_for_k(node, bundle, old, 4);
    else
        rescan_for_k(node, bundle, old, k);
}

static void node_load(Node *node, const State *state, Manner manner) {
    const Game *game = game_of(state);
    node->state = *state;
    node->key = 0; /* keys are only compared within one search */
    node->radius = manner.radius;
    node->purpose = manner.purpose;
    node->root_plies = node->scanned_plies = state->plies;
    memset(&node->totals, 0, sizeof node->totals);
    memset(node->scores, 0, (size_t)game->first_line[4] * sizeof *node->scores);
    for (int i = 0; i < game->width + game->height - 1; i++)
        rescan(node, &game->covering[i], &node->replaced[0]);
}

KR_INLINE const Bundle *last_lines(const State *state) {
    return &game_of(state)->through[state->history[state->plies - 1]];
}

KR_INLINE void node_prepare(Node *node) {
    int plies = node->state.plies;
    if (node->scanned_plies == plies) return;
    rescan(node, last_lines(&node->state), &node->replaced[plies - node->root_plies]);
    node->scanned_plies = plies;
}

KR_INLINE int node_mover(const Node *node) { return state_mover(&node->state); }
KR_INLINE bool node_ends(const Node *node) { return state_over(&node->state); }
KR_INLINE uint64_t node_key(const Node *node) { return node->key; }

KR_INLINE int32_t node_result(const Node *node, int ply) {
    return result_at(node->state.winner, node_mover(node), ply);
}

KR_INLINE void node_board(const Node *node, int8_t *cells) { state_board(&node->state, cells); }

KR_INLINE int node_plies_left(const Node *node) {
    return game_of(&node->state)->area - node->state.plies;
}

KR_INLINE uint64_t stone_key(int cell, int player) {
    return scramble((uint64_t)(2 * cell + player + 1) * 0x9e3779b97f4a7c15u);
}

#define PLACES_STONES true

enum { MAX_CHANGES = 1 };

KR_INLINE void node_play(Node *node, int32_t move) {
    node->key ^= stone_key(cell_of_move(&node->state, move), node_mover(node));
    state_play(&node->state, move);
}

KR_INLINE int node_changes(const Node *node, Change *changes) {
    int last = node->state.plies - 1, player = game_of(&node->state)->mover[last];
    changes[0] = (Change){.cell = node->state.history[last], .from = 0, .to = (int8_t)(player + 1)};
    return 1;
}

KR_INLINE void node_undo(Node *node) {
    State *state = &node->state;
    if (node->scanned_plies == state->plies) {
        const Replaced *old = &node->replaced[node->scanned_plies-- - node->root_plies];
        const uint8_t *lines = last_lines(state)->line;
        copy_totals(&node->totals, &old->totals);
        for (int d = 0; d < 4; d++) node->threats[lines[d]] = old->threats[d];
        if (node->purpose != FOR_CELLS)
            for (int d = 0; d < 4; d++) node->scores[lines[d]] = old->notes[d];
    }
    state_undo(state);
    node->key ^= stone_key(state->history[state->plies], node_mover(node));
}
