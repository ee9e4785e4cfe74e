/* The node: a position as a search holds it. A game supplies its own for speed, or because its
 * board does not show the whole position. Otherwise games/default_node.h makes one from the rules.
 */
#pragma once

#include "base/random.h"
#include "games/optional_rules.h"
#include "games/scores.h"

/* A node of the game's own, with the constants MAX_CHANGES and HISTORY_SIZE. The default is a copy
 * of the State, hashed by its board and mover, so it serves only where those say everything. */
#ifndef GAME_HAS_NODE
#define GAME_HAS_NODE 0
#endif
typedef struct Node Node;
#if !GAME_HAS_NODE
/* For a game's heuristic and the like. The default node begins with its State. */
KR_INLINE const State *node_state(const Node *node) { return (const State *)node; }
#endif
GAME_API void node_load(Node *node, const State *state, NodeOptions options);
/* Finishes any work that node_play put off. It comes before moves are listed, ranked or played. */
GAME_API void node_prepare(Node *node);
/* The candidates, which are the legal moves that the options let a search try: at least one. */
GAME_API int node_moves(const Node *node, int32_t *moves);
GAME_API bool node_is_candidate(const Node *node, int32_t any_number);
GAME_API void node_play(Node *node, int32_t move); /* at most KR_MAX_PLY from the root */
GAME_API void node_undo(Node *node);
/* Lists the cells that the move just played changed, at most MAX_CHANGES. */
GAME_API int node_changes(const Node *node, CellChange *changes);
GAME_API int node_mover(const Node *node);
GAME_API void node_board(const Node *node, int8_t *cells);
/* The same for the same position, whatever the root and the order of the moves. */
GAME_API uint64_t node_hash(const Node *node);
/* Whether a search should go no further. It is never asked of the root. */
GAME_API bool node_is_terminal(const Node *node);
/* A terminal node's score for the mover, from games/scores.h, at `ply` from the root. */
GAME_API int32_t node_result(const Node *node, int ply);
GAME_API int node_plies_left(const Node *node); /* an upper bound */
/* A move's place in the history heuristic's table, below HISTORY_SIZE. Where the game places
 * stones, it is the cell. */
GAME_API int node_history_index(const Node *node, int32_t move);
/* The winner of a random game from here. */
GAME_API int node_playout(const Node *node, Random *random, int style);

/* Whose piece a cell of a board holds, as evaluators see it: 0 for nobody's, or 1 + the player. */
KR_INLINE int8_t piece_owner(int8_t content) {
    if (GAME_HAS_KINDS) return content ? 2 - (content & 1) : 0;
    return GAME_HAS_MARKERS && content == 3 ? 0 : content;
}

/* Does the work of node_changes by comparing two boards. */
static inline int changes_between(const int8_t *before, const int8_t *after, int area,
                                  CellChange *changes) {
    int count = 0;
    for (int cell = 0; cell < area; cell++) {
        int8_t from = piece_owner(before[cell]), to = piece_owner(after[cell]);
        if (from != to) changes[count++] = (CellChange){(int16_t)cell, from, to};
    }
    return count;
}

/* Which moves are legal depends on earlier positions, as under superko. */
#ifndef GAME_FORBIDS_REPETITION
#define GAME_FORBIDS_REPETITION 0
#endif
GAME_API uint64_t node_history_hash(const Node *node); /* of those earlier positions */

/* An observation has planes of the game's own, for what the pieces and the mover do not say.
 * game_init sets kr_game_info.planes to the count of these alone. */
#ifndef GAME_HAS_PLANES
#define GAME_HAS_PLANES 0
#endif
GAME_API void state_planes(const State *state, int viewer, int8_t *planes); /* [plane][cell] */
GAME_API void node_planes(const Node *node, int8_t *planes); /* for the mover; only with a node */
