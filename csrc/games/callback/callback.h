/* Games whose rules are the caller's. A position here is its list of moves, and the caller keeps
 * the positions themselves. It is asked only when something must be known, so a tree search goes
 * down to a leaf with no call.
 *
 * Where the caller fails, the position counts as a draw in which any move is legal. So every search
 * and batch unwinds by its ordinary paths, and the caller throws the result away. */
#pragma once

#include <string.h>

#define GAME_NUMBERS_ACTIONS 1
#define GAME_HAS_NODE 1
#define GAME_HAS_PLANES 1
#define GAME_HAS_KINDS 1

#include "games/callback/interface.h"
#include "games/contract.h"

enum { MAX_MOVES = KR_MAX_MOVES, MAX_CHANGES = KR_MAX_CELLS, HISTORY_SIZE = KR_OUTPUT_MASK + 1 };
enum { MOST_UNASKED = 4096 }; /* moves with no call, since the caller notices signals in calls */

struct Game {
    kr_game base;
    kr_callbacks caller;
};

typedef struct {
    bool over, failed;
    kr_summary of;
} Facts;

struct State {
    kr_state base;
    int plies;
    int64_t known; /* the caller's number for the position, or 0 */
    Facts facts;
    int16_t moves[KR_MAX_CALLBACK_PLIES + KR_MAX_PLY];
};

static int game_init(Game *game, const int32_t *options, int count) {
    if (count != sizeof game->caller / sizeof *options) return KR_BAD_ARGUMENT;
    memcpy(&game->caller, options, sizeof game->caller);
    game->base.info = game->caller.info;
    return game->base.info.max_plies <= KR_MAX_CALLBACK_PLIES ? KR_OK : KR_BAD_ARGUMENT;
}

KR_INLINE kr_ask asker(const State *state) { return ((const Game *)state->base.game)->caller.ask; }

/* Completes a summary that was asked for after so many plies. */
static void settle(const State *state, int plies, bool answered, Facts *facts) {
    if ((facts->failed = !answered)) facts->of.to_move = facts->of.count = 0;
    facts->over = !facts->of.count || plies >= state->base.game->info.max_plies;
    if (facts->of.count || facts->failed) facts->of.winner = KR_NOBODY;
}

static int list_actions(const Facts *facts, int32_t *moves) {
    moves[0] = 0;
    for (int i = 0; i < facts->of.count; i++) moves[i] = facts->of.actions[i];
    return max_int(facts->of.count, 1);
}

static bool allows(const Facts *facts, int32_t move) {
    bool found = facts->failed;
    for (int i = 0; i < facts->of.count; i++) found |= facts->of.actions[i] == move;
    return found;
}

KR_INLINE size_t answer_size(const State *state, int part) {
    const Game *game = (const Game *)state->base.game;
    return (size_t)(board_area(&game->base) *
                    (part == KR_ASK_BOARD ? 1 : game->caller.info.planes));
}

/* ---- The state, which always has its facts ---- */

static void look_up(State *state, int64_t known, int known_plies) {
    state->known = asker(state)(KR_ASK_SUMMARY, known, known_plies, state->moves, state->plies,
                                &state->facts.of);
    settle(state, state->plies, state->known, &state->facts);
}

static void state_start(State *state, const Game *game, uint64_t seed) {
    (void)game, (void)seed;
    state->plies = 0;
    look_up(state, 0, 0);
}

static int state_moves(const State *state, int32_t *moves) {
    return list_actions(&state->facts, moves);
}

static const char *state_refusal(const State *state, int32_t move) {
    return allows(&state->facts, move) ? NULL : "it is not among the legal actions";
}

static void state_play(State *state, int32_t move) {
    state->moves[state->plies++] = (int16_t)move;
    look_up(state, state->known, state->plies - 1);
}

static void state_undo(State *state) {
    state->plies--;
    look_up(state, 0, 0);
}

static kr_view state_view(const State *state) {
    return (kr_view){.to_move = state->facts.of.to_move,
                     .over = state->facts.over,
                     .winner = state->facts.of.winner,
                     .plies = state->plies};
}

static void describe_state(const State *state, int part, int8_t *answer) {
    size_t size = answer_size(state, part);
    if (size && !asker(state)(part, state->known, state->plies, state->moves, state->plies, answer))
        memset(answer, 0, size);
}

static void state_board(const State *state, int8_t *cells) {
    describe_state(state, KR_ASK_BOARD, cells);
}

static void state_planes(const State *state, int viewer, int8_t *planes) {
    (void)viewer;
    describe_state(state, KR_ASK_PLANES, planes);
}

static int move_action(const Game *game, int32_t move) {
    (void)game;
    return move;
}

static int32_t action_move(const State *state, int action) {
    (void)state;
    return action;
}

static int action_image(const Game *game, int symmetry, int action) {
    return game->caller.action_images[symmetry * game->base.info.actions + action];
}

/* ---- The node, which asks for its facts when they are first needed ---- */

struct Node {
    State root; /* its moves go on with the node's */
    int depth, unasked;
    int facts_depth; /* of the position that `facts` are about; 0 for none */
    Facts facts;
    int64_t known[KR_MAX_PLY + 1]; /* by depth */
};

/* Asks about the position at a depth, from the nearest one above it that has a number. What is
 * learnt does not change the position, so the contract may call the node const. */
static bool ask_at(const Node *given, int depth, int part, void *answer) {
    Node *node = (Node *)given;
    const State *root = &node->root;
    int above = depth;
    while (above && !node->known[above]) above--;
    node->unasked = 0;
    return (node->known[depth] = asker(root)(part, node->known[above], root->plies + above,
                                             root->moves, root->plies + depth, answer));
}

static const Facts *facts_of(const Node *given) {
    Node *node = (Node *)given;
    if (!node->depth) return &node->root.facts;
    if (node->facts_depth != node->depth) {
        bool answered = ask_at(node, node->depth, KR_ASK_SUMMARY, &node->facts.of);
        settle(&node->root, node->root.plies + node->depth, answered, &node->facts);
        node->facts_depth = node->depth;
    }
    return &node->facts;
}

static void describe_node(const Node *node, int depth, int part, int8_t *answer) {
    size_t size = answer_size(&node->root, part);
    if (size && !ask_at(node, depth, part, answer)) memset(answer, 0, size);
}

static void node_load(Node *node, const State *state, NodeOptions options) {
    (void)options;
    node->root = *state;
    node->depth = node->unasked = node->facts_depth = 0;
    node->known[0] = state->known;
}

static void node_play(Node *node, int32_t move) {
    node->root.moves[node->root.plies + node->depth++] = (int16_t)move;
    node->known[node->depth] = 0;
    if (node->facts_depth >= node->depth) node->facts_depth = 0;
    if (++node->unasked > MOST_UNASKED) facts_of(node);
}

KR_INLINE void node_undo(Node *node) { node->depth--; }
KR_INLINE void node_prepare(Node *node) { (void)node; }
KR_INLINE int node_mover(const Node *node) { return facts_of(node)->of.to_move; }
KR_INLINE bool node_is_terminal(const Node *node) { return facts_of(node)->over; }

KR_INLINE int node_moves(const Node *node, int32_t *moves) {
    return list_actions(facts_of(node), moves);
}

KR_INLINE bool node_is_candidate(const Node *node, int32_t move) {
    return allows(facts_of(node), move);
}

static void node_board(const Node *node, int8_t *cells) {
    describe_node(node, node->depth, KR_ASK_BOARD, cells);
}

static void node_planes(const Node *node, int8_t *planes) {
    describe_node(node, node->depth, KR_ASK_PLANES, planes);
}

static int node_changes(const Node *node, CellChange *changes) {
    int8_t before[KR_MAX_CELLS], after[KR_MAX_CELLS];
    describe_node(node, node->depth - 1, KR_ASK_BOARD, before);
    node_board(node, after);
    return changes_between(before, after, board_area(node->root.base.game), changes);
}

/* If the caller has no hash of a position, each order of its moves counts as another position. */
static uint64_t node_hash(const Node *node) {
    uint64_t hash = 0;
    if (ask_at(node, node->depth, KR_ASK_HASH, &hash) && hash) return hash;
    for (int ply = 0; ply < node->root.plies + node->depth; ply++)
        hash = mix64(hash + 1 + (uint64_t)node->root.moves[ply]);
    return hash;
}

KR_INLINE int32_t node_result(const Node *node, int ply) {
    return score_by_distance(facts_of(node)->of.winner, node_mover(node), ply);
}

KR_INLINE int node_plies_left(const Node *node) {
    return node->root.base.game->info.max_plies - node->root.plies - node->depth;
}

KR_INLINE int node_history_index(const Node *node, int32_t move) {
    (void)node;
    return move & KR_OUTPUT_MASK;
}

static int node_playout(const Node *node, Random *random, int style) {
    (void)style;
    State state = node->root;
    state.facts = *facts_of(node);
    state.plies += node->depth;
    state.known = node->known[node->depth];
    for (const kr_summary *now = &state.facts.of; !state.facts.over;)
        state_play(&state, now->actions[random_below(random, (uint32_t)now->count)]);
    return state.facts.of.winner;
}
