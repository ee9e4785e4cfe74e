/* A k-in-a-row position as the search holds it: the state, its key, and each line's threats.
 *
 * Threats are brought up to date on demand, by node_prepare, so a leaf that needs none pays
 * nothing for them. Every node is prepared before a move is played from it, so they are never
 * more than one move behind. */
#pragma once

#include "games/mnk/line_scores.h"
#include "games/mnk/rules.h"

/* A player's option: candidates lie within this many cells of a stone, or anywhere if it is 0. */
enum { OPTION_RADIUS };

/* A line's threats are, for each player, four sets of empty cells:
 *
 *                      with one stone a turn, anywhere     in other games
 *   NEEDS_ONE          the cell wins                       the same
 *   NEEDS_TWO          it makes a four                     it is in a window that needs two
 *   MAKES_OPEN_FOUR    as named                            ... three
 *   MAKES_OPEN_THREE   as named                            ... four
 */
enum { NEEDS_ONE, NEEDS_TWO, MAKES_OPEN_FOUR, MAKES_OPEN_THREE };
/* Totals does not need the last kind, and uses its place for the lines that have a crossing. */
enum { CROSSING = MAKES_OPEN_THREE };

/* What is summed over all lines. */
typedef struct {
    Lanes lines_with[4][2]; /* [kind], as LineGroup.marks; lanes as in a Scan */
    Lanes scores;           /* as Node.scores */
} Totals;

/* What a rescan overwrote, for undoing it. */
typedef struct {
    Lanes threats[4], inputs[4];
    Totals totals;
} ScanUndo;

struct Node {
    State state;
    uint64_t key;
    int radius;
    Tracking tracking;
    int root_plies, scanned_plies;
    _Alignas(64) Totals totals;  /* so that no vector from here on spans two cache lines */
    Lanes threats[MAX_LINES];    /* lane 4 * player + kind */
    union {                      /* a line's inputs to the heuristic or to a model */
        Lanes scores[MAX_LINES]; /* lane 4 * player + what line_scores.h lists */
        /* As threats: the cells that make a four, an open three, an open two and a three. With
         * several stones a turn, those in windows that need two, three, four and one. */
        Lanes threat_makers[MAX_LINES];
    };
    ScanUndo undos[KR_MAX_PLY + 1];
};

/* One stone a turn, anywhere on the board. */
KR_INLINE bool is_gomoku_like(const Game *game) { return game->p == 1 && !game->gravity; }

/* Assigning the struct compiles to a string move, which took a tenth of the search's time. */
KR_INLINE void copy_totals(Totals *to, const Totals *from) {
    for (int i = 0; i < 8; i++) to->lines_with[i / 2][i % 2] = from->lines_with[i / 2][i % 2];
    to->scores = from->scores;
}

KR_INLINE void mark_lines(Node *node, const LineGroup *group, int kind, Lanes cells) {
    for (int half = 0; half < 2; half++) {
        Lanes marks = lanes_twice(group->marks[half]), *set = &node->totals.lines_with[kind][half];
        *set = (*set & ~marks) | (marks & -lanes_any(cells));
    }
}

KR_INLINE void rescan_for_k(Node *node, const LineGroup *group, ScanUndo *old, int k) {
    const Game *game = game_of(&node->state);
    uint8_t lines[4];
    memcpy(lines, group->line, sizeof lines);
    Scan scan = scan_lines(game, node->state.stones, group, k);
    Lanes by_kind[4], by_line[4];
    bool open = is_gomoku_like(game);
    by_kind[NEEDS_ONE] = cells_of(&scan, scan.windows[1], k);
    by_kind[NEEDS_TWO] = cells_of(&scan, scan.windows[2], k);
    by_kind[MAKES_OPEN_FOUR] =
        open ? cells_of(&scan, scan.open[1], k - 1) : cells_of(&scan, scan.windows[3], k);
    by_kind[MAKES_OPEN_THREE] =
        open ? cells_of(&scan, scan.open[2], k - 1) : cells_of(&scan, scan.windows[4], k);
    lanes_transpose(by_kind, by_line);
    copy_totals(&old->totals, &node->totals);
    for (int kind = NEEDS_ONE; kind <= MAKES_OPEN_FOUR; kind++)
        mark_lines(node, group, kind, by_kind[kind]);
    for (int d = 0; d < 4; d++) {
        old->threats[d] = node->threats[lines[d]];
        node->threats[lines[d]] = by_line[d];
    }
    if (node->tracking == TRACK_CELLS) return;
    Lanes inputs[4];
    if (node->tracking == TRACK_HEURISTIC) {
        score_lines(game, &scan, inputs);
    } else {
        inputs[0] = by_kind[NEEDS_TWO];
        inputs[1] = open ? by_kind[MAKES_OPEN_THREE] : by_kind[MAKES_OPEN_FOUR];
        inputs[2] = open ? cells_of(&scan, scan.open[3], k - 1) : by_kind[MAKES_OPEN_THREE];
        inputs[3] = open ? cells_of(&scan, scan.windows[3], k) : by_kind[NEEDS_ONE];
        mark_lines(node, group, CROSSING, inputs[0] | inputs[1]);
    }
    lanes_transpose(inputs, by_line);
    for (int d = 0; d < 4; d++) {
        old->inputs[d] = node->scores[lines[d]];
        node->scores[lines[d]] = by_line[d];
        node->totals.scores += by_line[d] - old->inputs[d];
    }
}

/* Scans one line of each direction again. The usual values of k get unrolled loops. */
static void rescan(Node *node, const LineGroup *group, ScanUndo *old) {
    int k = game_of(&node->state)->k;
    if (k == 5)
        rescan_for_k(node, group, old, 5);
    else if (k == 4)
        rescan_for_k(node, group, old, 4);
    else
        rescan_for_k(node, group, old, k);
}

/* A Zobrist key. The stones alone say whose turn it is. */
KR_INLINE uint64_t stone_key(int cell, int player) {
    return mix64((uint64_t)(2 * cell + player + 1) * 0x9e3779b97f4a7c15u);
}

static void node_load(Node *node, const State *state, NodeOptions options) {
    const Game *game = game_of(state);
    copy_state(&node->state, state);
    node->radius = clamp_int(options.game_options[OPTION_RADIUS], 0, MAX_SIDE);
    node->tracking = options.tracking;
    node->root_plies = node->scanned_plies = state->plies;
    if (options.tracking == TRACK_NOTHING) return;
    uint64_t key = 0;
    for (int ply = 0; ply < state->plies; ply++) {
        key ^= stone_key(played_cells(state)[ply], game->mover[ply]);
        KEEP_SCALAR(key);
    }
    node->key = key;
    memset(&node->totals, 0, sizeof node->totals);
    memset(node->scores, 0, (size_t)game->first_line[4] * sizeof *node->scores);
    for (int i = 0; i < game->width + game->height - 1; i++)
        rescan(node, &game->covering[i], &node->undos[0]);
}

KR_INLINE const LineGroup *last_lines(const State *state) {
    return &game_of(state)->through[played_cells(state)[state->plies - 1]];
}

KR_INLINE void node_prepare(Node *node) {
    int plies = node->state.plies;
    if (node->scanned_plies == plies) return;
    rescan(node, last_lines(&node->state), &node->undos[plies - node->root_plies]);
    node->scanned_plies = plies;
}

KR_INLINE int node_mover(const Node *node) { return state_mover(&node->state); }
KR_INLINE bool node_is_terminal(const Node *node) { return state_over(&node->state); }
KR_INLINE uint64_t node_hash(const Node *node) { return node->key; }

KR_INLINE int32_t node_result(const Node *node, int ply) {
    return score_by_distance(node->state.winner, node_mover(node), ply);
}

KR_INLINE void node_board(const Node *node, int8_t *cells) { state_board(&node->state, cells); }

KR_INLINE void node_planes(const Node *node, int8_t *planes) {
    state_planes(&node->state, node_mover(node), planes);
}

KR_INLINE int node_plies_left(const Node *node) {
    return game_of(&node->state)->area - node->state.plies;
}

enum { MAX_CHANGES = 1 };

KR_INLINE void node_play(Node *node, int32_t move) {
    ASSERT(node->scanned_plies == node->state.plies && !state_refusal(&node->state, move));
    node->key ^= stone_key(state_move_cell(&node->state, move), node_mover(node));
    state_play(&node->state, move);
}

KR_INLINE int node_changes(const Node *node, CellChange *changes) {
    int last = node->state.plies - 1, player = game_of(&node->state)->mover[last];
    changes[0] = (CellChange){
        .cell = played_cells(&node->state)[last], .from = 0, .to = (int8_t)(player + 1)};
    return 1;
}

KR_INLINE void node_undo(Node *node) {
    State *state = &node->state;
    if (node->scanned_plies == state->plies) {
        const ScanUndo *old = &node->undos[node->scanned_plies-- - node->root_plies];
        const uint8_t *lines = last_lines(state)->line;
        copy_totals(&node->totals, &old->totals);
        for (int d = 0; d < 4; d++) node->threats[lines[d]] = old->threats[d];
        if (node->tracking != TRACK_CELLS)
            for (int d = 0; d < 4; d++) node->scores[lines[d]] = old->inputs[d];
    }
    state_undo(state);
    node->key ^= stone_key(played_cells(state)[state->plies], node_mover(node));
}
