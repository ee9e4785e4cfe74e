/* The contract between a family of games and the rest of the library.
 *
 * A family is a folder, games/NAME/, whose NAME.h includes all of it. Its capabilities.h defines as
 * 1 each GAME_ macro below that it supplies, and then includes this file. Eight functions are
 * required. For each capability that is left at 0, games/defaults.h supplies the functions.
 *
 * The two players are colours: 0 has the pieces that move first. Turns need not alternate.
 * A move is a number below 2^23, whose bits in KR_OUTPUT_MASK are below kr_game_info.outputs unless
 * it is a forced pass. A cell is row * width + column. */
#pragma once

#include "base/budget.h"
#include "base/random.h"
#include "games/scores.h"
#include "games/tree_node.h"
#include "games/types.h"

/* The family is compiled in one unit with the searches, so that they can inline its functions. */
#define GAME_API static __attribute__((unused))

/* ---- Required: the rules, and a constant MAX_MOVES for the longest list of moves ---- */

/* Begins with a kr_game, and is read-only once it is made. */
typedef struct Game Game;
/* A position and its past. It begins with a kr_state, holds no other pointer, and can be copied as
 * bytes. */
typedef struct State State;

/* Checks the family's options and fills in `info`. Gives KR_OK or KR_BAD_ARGUMENT. Only the width,
 * height, max_moves and max_plies are required: what is left at 0 gets a default. Of `planes` it
 * counts only the game's own. */
GAME_API int game_init(Game *game, const int32_t *options, int count);
GAME_API void state_start(State *state, const Game *game, uint64_t seed);
/* The legal moves of a game that is not over: at least one. A forbidden move is not among them. */
GAME_API int state_moves(const State *state, int32_t *moves);
/* Why a number, which may be any, is not among those moves; or NULL if it is. Users read this. */
GAME_API const char *state_refusal(const State *state, int32_t move);
GAME_API void state_play(State *state, int32_t legal_move);
GAME_API void state_undo(State *state);
/* All but `score`, which may be slow to count. */
GAME_API kr_view state_view(const State *state);
/* 0 for an empty cell, 1 for a piece of the first player, 2 for one of the second. */
GAME_API void state_board(const State *state, int8_t *cells);

/* ---- Optional rules ---- */

/* The result has a margin. By default the score is 1, 0 or -1. */
#ifndef GAME_HAS_POINTS
#define GAME_HAS_POINTS 0
#endif
GAME_API double state_score(const State *state); /* the first player's less the second's */

/* A game may start from any board. */
#ifndef GAME_CAN_ARRANGE
#define GAME_CAN_ARRANGE 0
#endif
/* `lead` is the first player's, in points that the board does not show. Gives why the position
 * cannot occur, or NULL. */
GAME_API const char *state_arrange(State *state, const int8_t *cells, int to_move, int lead);

/* The seed of state_start decides chance events. It needs a node of its own, which hides them. */
#ifndef GAME_HAS_CHANCE
#define GAME_HAS_CHANCE 0
#endif

/* A board may show a 3: a marker that belongs to neither player. Evaluators see an empty cell. */
#ifndef GAME_HAS_MARKERS
#define GAME_HAS_MARKERS 0
#endif

/* Every move puts one stone on an empty cell, where it stays. */
#ifndef GAME_PLACES_STONES
#define GAME_PLACES_STONES 0
#endif
GAME_API int state_move_cell(const State *state, int32_t legal_move);

/* Actions have numbers of their own, below kr_game_info.actions. By default a move is its own
 * action, and there are max_moves of them. */
#ifndef GAME_NUMBERS_ACTIONS
#define GAME_NUMBERS_ACTIONS 0
#endif
GAME_API int move_action(const Game *game, int32_t move);
GAME_API int32_t action_move(const State *state, int action); /* KR_NO_MOVE if it names none */
/* Under one of the game's symmetries. By default an action that is a cell's number goes where that
 * cell goes, and any other stays. */
GAME_API int action_image(const Game *game, int symmetry, int action);

/* A quicker way to the mask of legal actions than through state_moves. */
#ifndef GAME_HAS_MASK
#define GAME_HAS_MASK 0
#endif
GAME_API void state_mask(const State *state, int8_t *mask); /* of a game that is not over */

/* The opening may trade colours between the seats. By default seat 0 keeps colour 0. */
#ifndef GAME_SWAPS_SEATS
#define GAME_SWAPS_SEATS 0
#endif
GAME_API int state_seat(const State *state, int colour); /* which seat has that colour now */

/* Quicker or better random moves than a uniform draw from state_moves. A style is one of
 * KR_UNIFORM, KR_CAREFUL and KR_LIGHT. */
#ifndef GAME_HAS_PLAYOUTS
#define GAME_HAS_PLAYOUTS 0
#endif
GAME_API int32_t state_random_move(const State *state, Random *random, int style);
/* Finishes a copy of the game with uniformly random moves, and gives the winner. */
GAME_API int state_playout(const State *state, Random *random, MoveLog *log);

/* ---- The node: a position as a search holds it ---- */

/* A node of the game's own, with the constants MAX_CHANGES and HISTORY_SIZE. The default is a copy
 * of the State, hashed by its board and mover, so it serves only where those say everything. */
#ifndef GAME_HAS_NODE
#define GAME_HAS_NODE 0
#endif
typedef struct Node Node;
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

/* Which moves are legal depends on earlier positions, as under superko. */
#ifndef GAME_FORBIDS_REPETITION
#define GAME_FORBIDS_REPETITION 0
#endif
GAME_API uint64_t node_history_hash(const Node *node); /* of those earlier positions */

/* An observation has planes of the game's own, for what the pieces and the mover do not say. */
#ifndef GAME_HAS_PLANES
#define GAME_HAS_PLANES 0
#endif
GAME_API void state_planes(const State *state, int viewer, int8_t *planes); /* [plane][cell] */
GAME_API void node_planes(const Node *node, int8_t *planes); /* for the mover; only with a node */

/* ---- Optional knowledge. Those that take a node that is not const prepare it themselves ---- */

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

/* ---- Optional exact solver ---- */

/* It serves the games that set kr_game_info.solvable. */
#ifndef GAME_HAS_SOLVER
#define GAME_HAS_SOLVER 0
#endif
typedef struct Solver Solver;
/* Its table takes no more than `bytes`, which is at least MIN_SOLVER_BYTES. NULL without memory. */
GAME_API Solver *solver_new(const Game *game, size_t bytes);
GAME_API void solver_free(Solver *solver);
/* Gives the score if it is between `low` and `high`, and otherwise a bound beyond that side. */
GAME_API void solver_solve(Solver *solver, const State *state, int low, int high, Budget *budget,
                           kr_solution *solution);
GAME_API bool state_is_small(const State *state); /* whether a solve could end within hours */

enum { MIN_SOLVER_BYTES = 4 << 20, DEFAULT_SOLVER_BYTES = 128 << 20 };

/* The solver takes advice, and threads can share its work. */
#ifndef GAME_SHARES_SOLVER
#define GAME_SHARES_SOLVER 0
#endif
GAME_API void solver_set_advisor(Solver *solver, Advisor advisor);
/* A solver for one more thread, with the same table; or NULL. They are cleared together. If they
 * solve one position at once they divide the work, and the first to finish has the answer. */
GAME_API Solver *solver_clone(Solver *solver);

/* Alpha-beta may call the solver. The constant SOLVER_LEAD says that a solve costs about as much
 * as a search of so many fewer plies. In a game with points, a selective search may solve its
 * leaves within SOLVED_LEAF_PLIES of the end; 0 is never. */
#ifndef GAME_SOLVES_ENDGAMES
#define GAME_SOLVES_ENDGAMES 0
#endif
GAME_API bool uses_endgame_solver(const Game *game, const kr_player *player);
GAME_API void solver_clear(Solver *solver);         /* comes before each search and each solve */
GAME_API int node_plies_to_solve(const Node *node); /* the depth that a solve stands for */
/* The score for the mover, as a search would give it in this window. */
GAME_API int32_t node_solve(const Node *node, Solver *solver, int32_t alpha, int32_t beta,
                            Budget *budget);
