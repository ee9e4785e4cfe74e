/* What a game may know that makes its players stronger: heuristics, features and tactics.
 *
 * A function whose node is not const calls node_prepare itself. */
#pragma once

#include "games/node.h"
#include "games/tree_node.h"

/* Fixed evaluations, as many as kr_game_info.heuristics. The default scores everything 0. */
#ifndef GAME_HAS_HEURISTIC
#define GAME_HAS_HEURISTIC 0
#endif
GAME_API int32_t node_heuristic(Node *node); /* for the mover */

/* Move ordering. By default all moves rank the same. */
#ifndef GAME_RANKS_MOVES
#define GAME_RANKS_MOVES 0
#endif
/* Higher is tried sooner. A rank is within 2^20 either way. */
GAME_API void node_rank_moves(const Node *node, const int32_t *moves, int count, int32_t *ranks);

/* Static values are so near to searched ones that a selective search can order, reduce and prune
 * its moves by them. */
#ifndef GAME_TRUSTS_VALUES
#define GAME_TRUSTS_VALUES 0
#endif
/* About how far a search of four plies moves a good model's score, where `scale` is tanh(1). */
GAME_API int32_t node_value_error(const Node *node, int32_t scale);

/* Inputs for models beside the pieces, with the constant MAX_FEATURES for one position. */
#ifndef GAME_HAS_FEATURES
#define GAME_HAS_FEATURES 0
#endif
GAME_API int node_phase(Node *node); /* below kr_game_info.phases */
/* Lists each feature once for each time that it is present. The first half of the
 * kr_game_info.features numbers are the mover's, and the second half the same for the opponent. */
GAME_API int node_features(Node *node, int16_t *features);

/* The sum of the weights of the features that node_features lists, where that is quicker to find.
 */
#ifndef GAME_SUMS_FEATURES
#define GAME_SUMS_FEATURES 0
#endif
GAME_API int32_t node_feature_sum(Node *node, const int16_t *weights);

/* Finer phases, for a model with games enough to learn them. */
#ifndef GAME_SPLITS_PHASES
#define GAME_SPLITS_PHASES 0
#endif
/* phase * parts + part. Of a phase's kr_game_info.max_phase_parts slices, number i is in the part
 * i * parts / max_phase_parts. */
GAME_API int node_split_phase(Node *node, int parts);

/* Incremental features. By default a network lists them all again after every move. */
#ifndef GAME_UPDATES_FEATURES
#define GAME_UPDATES_FEATURES 0
#endif
/* What the move just played changed, numbered as if the first player were to move; or RECOUNT. */
GAME_API int node_feature_changes(const Node *node, Term *terms);

/* Input planes for a convolutional network, beside the observation's. The constant CELL_FEATURES
 * counts them, and is at most 16. */
#ifndef GAME_HAS_CELL_FEATURES
#define GAME_HAS_CELL_FEATURES 0
#endif
GAME_API void node_cell_features(Node *node, uint16_t *cells); /* a bit a plane, for the mover */

/* A player may own empty cells, which a convolutional network learns as a side target. By default a
 * cell belongs to the piece on it. */
#ifndef GAME_HAS_TERRITORY
#define GAME_HAS_TERRITORY 0
#endif
GAME_API void state_owners(const State *state, int8_t *cells); /* numbered as by state_board */

/* Immediate wins and forced replies, which quiescence follows. */
#ifndef GAME_HAS_TACTICS
#define GAME_HAS_TACTICS 0
#endif
GAME_API Tactics node_tactics(const Node *node, int32_t *moves);

/* Attacking moves for quiescence, and tactics that look further. */
#ifndef GAME_HAS_THREATS
#define GAME_HAS_THREATS 0
#endif
/* Both are asked only where node_tactics finds nothing. */
GAME_API int node_forcing_moves(Node *node, int plies_past_horizon, int32_t *moves);
GAME_API Tactics node_deep_tactics(const Node *node, int32_t *moves);

/* A search of the game's own for a win by forcing moves, which needs no evaluator. Given
 * reductions, quiescence calls it in place of following those moves. */
#ifndef GAME_SEARCHES_ATTACKS
#define GAME_SEARCHES_ATTACKS 0
#endif
GAME_API bool has_attack_search(const Node *node);
/* Gives WON or UNFORCED. It is asked only where node_tactics finds nothing. */
GAME_API Tactics node_attack_search(const Node *node, int32_t *moves);

/* Statistics of the game's own steer a tree search that judges by an evaluator. Each thread has a
 * TreeGuide. Each node has a GuideStats, which starts as zeros and which threads share. */
#ifndef GAME_GUIDES_TREES
#define GAME_GUIDES_TREES 0
#endif
typedef struct TreeGuide TreeGuide;
GAME_API bool uses_tree_guide(const kr_player *player);
GAME_API void guide_reset(TreeGuide *guide); /* comes before each search */
/* The children of a leaf, which is at `node`, have just been given their first estimates. */
GAME_API void guide_expand(TreeGuide *guide, const Node *node, Branch leaf, Random *random);
/* Follows guide_expand, for that leaf and then for each node above it. */
GAME_API void guide_back_up(TreeGuide *guide, Branch branch);
/* What selection adds to each child's value. */
GAME_API void guide_bonuses(Branch branch, float *bonuses);
