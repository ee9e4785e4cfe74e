/* The optional parts of the contract, for a family that does not supply them. The build names the
 * family's header in KR_GAME_HEADER. */
#pragma once

#include KR_GAME_HEADER
/* The game comes first, since it says which parts it supplies. */
#include "games/contract.h"

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wunused-parameter"

#if !GAME_HAS_POINTS
KR_INLINE double state_score(const State *state) {
    int winner = state_view(state).winner;
    return (winner == 0) - (winner == 1);
}
#endif

#if !GAME_CAN_ARRANGE
KR_INLINE const char *state_arrange(State *state, const int8_t *cells, int to_move, int lead) {
    return "this game starts only from its standard position";
}
#endif

#if !GAME_PLACES_STONES
KR_INLINE int state_move_cell(const State *state, int32_t move) { return 0; }
#endif

#if !GAME_NUMBERS_ACTIONS
KR_INLINE int move_action(const Game *game, int32_t move) { return move; }
KR_INLINE int32_t action_move(const State *state, int action) { return action; }
KR_INLINE int action_image(const Game *game, int symmetry, int action) {
    const kr_game *base = (const kr_game *)game;
    return action < board_area(base) ? cell_image(base, symmetry, action) : action;
}
#endif

#if !GAME_FORBIDS_REPETITION
KR_INLINE uint64_t node_history_hash(const Node *node) { return 0; }
#endif

#if !GAME_HAS_PLANES
KR_INLINE void state_planes(const State *state, int viewer, int8_t *planes) {}
#endif
#if !GAME_HAS_PLANES && GAME_HAS_NODE
KR_INLINE void node_planes(const Node *node, int8_t *planes) {}
#endif

#if !GAME_SIZES_STATES
KR_INLINE size_t state_bytes(const Game *game) { return sizeof(State); }
#endif

#if !GAME_SWAPS_SEATS
KR_INLINE int state_seat(const State *state, int colour) { return colour; }
#endif

#if !GAME_HAS_PLAYOUTS
static int32_t state_random_move(const State *state, Random *random, int style) {
    int32_t moves[MAX_MOVES];
    return moves[random_below(random, (uint32_t)state_moves(state, moves))];
}

static int state_playout(const State *start, Random *random, MoveLog *log) {
    State state = *start;
    while (!state_view(&state).over) {
        int32_t move = state_random_move(&state, random, KR_UNIFORM);
        log_move(log, move);
        state_play(&state, move);
    }
    return state_view(&state).winner;
}
#endif

#if !GAME_HAS_HEURISTIC
KR_INLINE int32_t node_heuristic(Node *node) { return 0; }
#endif

#if !GAME_RANKS_MOVES
KR_INLINE void node_rank_moves(const Node *node, const int32_t *moves, int count, int32_t *ranks) {
    for (int i = 0; i < count; i++) ranks[i] = 0;
}
#endif

#if !GAME_TRUSTS_VALUES
KR_INLINE int32_t node_value_error(const Node *node, int32_t scale) { return 0; }
#endif

#if !GAME_HAS_FEATURES
enum { MAX_FEATURES = 1 };
KR_INLINE int node_phase(Node *node) { return node_mover(node); }
KR_INLINE int node_features(Node *node, int16_t *features) { return 0; }
#endif

KR_INLINE int32_t sum_of_listed_features(Node *node, const int16_t *weights) {
    int16_t features[MAX_FEATURES];
    int count = node_features(node, features);
    ASSERT(count <= MAX_FEATURES);
    int32_t sum = 0;
    for (int i = 0; i < count; i++) {
        sum += weights[features[i]];
        KEEP_SCALAR(sum);
    }
    return sum;
}

#if !GAME_SUMS_FEATURES
KR_INLINE int32_t node_feature_sum(Node *node, const int16_t *weights) {
    return sum_of_listed_features(node, weights);
}
#endif

#if !GAME_SPLITS_PHASES
KR_INLINE int node_split_phase(Node *node, int parts) { return node_phase(node); }
#endif

#if !GAME_UPDATES_FEATURES
KR_INLINE int node_feature_changes(const Node *node, Term *terms) { return RECOUNT; }
#endif

#if !GAME_HAS_CELL_FEATURES
enum { CELL_FEATURES = 0 };
KR_INLINE void node_cell_features(Node *node, uint16_t *cells) {}
#endif

#if !GAME_HAS_TERRITORY
KR_INLINE void state_owners(const State *state, int8_t *cells) { state_board(state, cells); }
#endif

#if !GAME_HAS_TACTICS
KR_INLINE Tactics node_tactics(const Node *node, int32_t *moves) {
    return (Tactics){UNFORCED, 0, 0};
}
#endif

#if !GAME_HAS_THREATS
KR_INLINE int node_forcing_moves(Node *node, int plies_past_horizon, int32_t *moves) { return 0; }
KR_INLINE Tactics node_deep_tactics(const Node *node, int32_t *moves) {
    return (Tactics){UNFORCED, 0, 0};
}
#endif

#if !GAME_SEARCHES_ATTACKS
KR_INLINE bool has_attack_search(const Node *node) { return false; }
KR_INLINE Tactics node_attack_search(const Node *node, int32_t *moves) {
    return (Tactics){UNFORCED, 0, 0};
}
#endif

#if !GAME_GUIDES_TREES
struct TreeGuide {
    char unused;
};
struct GuideStats {
    char unused;
};
KR_INLINE bool uses_tree_guide(const kr_player *player) { return false; }
KR_INLINE void guide_reset(TreeGuide *guide) {}
KR_INLINE void guide_expand(TreeGuide *guide, const Node *node, Branch leaf, Random *random) {}
KR_INLINE void guide_back_up(TreeGuide *guide, Branch branch) {}
KR_INLINE void guide_bonuses(Branch branch, float *bonuses) {}
#endif

#if !GAME_HAS_SOLVER
KR_INLINE Solver *solver_new(const Game *game, size_t bytes) { return NULL; }
KR_INLINE void solver_free(Solver *solver) {}
KR_INLINE void solver_solve(Solver *solver, const State *state, int low, int high, Budget *budget,
                            kr_solution *solution) {}
KR_INLINE bool state_is_small(const State *state) { return false; }
#endif

#if !GAME_HAS_BOOK
KR_INLINE void solver_read_book(Solver *solver, const kr_book_entry *entries, int count) {}
KR_INLINE int solver_write_book(const Solver *solver, int plies, kr_book_entry *entries, int room) {
    return 0;
}
#endif

#if !GAME_SHARES_SOLVER
KR_INLINE void solver_set_advisor(Solver *solver, Advisor advisor) {}
KR_INLINE Solver *solver_clone(Solver *solver) { return NULL; }
#endif

#if !GAME_SOLVES_ENDGAMES
enum { SOLVER_LEAD = 0, SOLVED_LEAF_PLIES = 0 };
KR_INLINE bool uses_endgame_solver(const Game *game, const kr_player *player) { return false; }
KR_INLINE void solver_clear(Solver *solver) {}
KR_INLINE int node_plies_to_solve(const Node *node) { return 0; }
KR_INLINE int32_t node_solve(const Node *node, Solver *solver, int32_t alpha, int32_t beta,
                             Budget *budget) {
    return 0;
}
#endif

#pragma GCC diagnostic pop
