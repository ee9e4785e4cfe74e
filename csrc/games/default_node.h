/* The node of a family that has none of its own: a copy of its State. */
#pragma once

#include KR_GAME_HEADER
/* The game comes first, since it says which parts it supplies. */
#include "games/contract.h"

#if !GAME_HAS_NODE
_Static_assert(!GAME_HAS_CHANCE, "a search must not see how chance will fall");

enum { MAX_CHANGES = KR_MAX_CELLS, HISTORY_SIZE = KR_OUTPUT_MASK + 1 };

struct Node {
    State state;
    int8_t previous_board[KR_MAX_CELLS]; /* before the move just played */
};

KR_INLINE const kr_game *node_game(const Node *node) {
    return ((const kr_state *)&node->state)->game;
}

static void node_load(Node *node, const State *state, NodeOptions options) {
    (void)options;
    node->state = *state;
}

KR_INLINE void node_prepare(Node *node) { (void)node; }
KR_INLINE int node_moves(const Node *node, int32_t *moves) {
    moves[0] = 0; /* the compiler cannot see that there is always a move */
    return state_moves(&node->state, moves);
}
KR_INLINE bool node_is_candidate(const Node *node, int32_t move) {
    return !state_refusal(&node->state, move);
}
KR_INLINE void node_undo(Node *node) { state_undo(&node->state); }
KR_INLINE int node_mover(const Node *node) { return state_view(&node->state).to_move; }
KR_INLINE void node_board(const Node *node, int8_t *cells) { state_board(&node->state, cells); }
KR_INLINE bool node_is_terminal(const Node *node) { return state_view(&node->state).over; }

KR_INLINE void node_planes(const Node *node, int8_t *planes) {
    state_planes(&node->state, node_mover(node), planes);
}

static void node_play(Node *node, int32_t move) {
    node_board(node, node->previous_board);
    state_play(&node->state, move);
}

static int node_changes(const Node *node, CellChange *changes) {
    int8_t cells[KR_MAX_CELLS];
    node_board(node, cells);
    return changes_between(node->previous_board, cells, board_area(node_game(node)), changes);
}

static uint64_t node_hash(const Node *node) {
    int8_t cells[KR_MAX_CELLS];
    uint64_t hash = mix64((uint64_t)node_mover(node));
    node_board(node, cells);
    for (int cell = 0; cell < board_area(node_game(node)); cell++)
        if (cells[cell]) hash ^= mix64((uint64_t)(256 * (cell + 1) + cells[cell]));
    return hash;
}

KR_INLINE int32_t node_result(const Node *node, int ply) {
    return score_by_distance(state_view(&node->state).winner, node_mover(node), ply);
}

KR_INLINE int node_plies_left(const Node *node) {
    return node_game(node)->info.max_plies - state_view(&node->state).plies;
}

KR_INLINE int node_history_index(const Node *node, int32_t move) {
    return GAME_PLACES_STONES ? state_move_cell(&node->state, move) : move & KR_OUTPUT_MASK;
}

static int node_playout(const Node *node, Random *random, int style) {
    (void)style;
    return state_playout(&node->state, random, &(MoveLog){0});
}
#endif
