/* The tree of a Monte Carlo search: its memory, what it has proved, and the move that it favours.
 */
#pragma once

#include <math.h>

#include "search/position.h"

enum { MAX_TREE_NODES = 1 << 22 }; /* 96 MB; a full tree grows no further */

/* Where the value of a leaf comes from. */
typedef enum {
    BY_PLAYOUT,  /* a random game. Selection is Kocsis and Szepesvari's UCT */
    BY_CHILDREN, /* the best of its children's estimates, which also give the priors of PUCT */
    BY_HEADS     /* a value head, with the priors of PUCT from a policy head */
} LeafEvaluation;

typedef struct {
    LeafEvaluation evaluation;
    bool uses_tactics; /* of the game, to narrow a leaf's moves and to prove them */
    bool concurrent;   /* several simulations may be under way at once */
    TreeNode *nodes;   /* the root is the first, and a node's children are side by side */
    GuideStats *stats; /* of each node; NULL without a guide */
    _Atomic uint32_t used;
    uint32_t room;     /* no expansion begins with more than this many in use */
    uint32_t capacity; /* beyond the room, for expansions under way and for reuse */
    bool has_root;     /* whether `root` is the position that the nodes are about */
    State root;
} Tree;

/* `tree` must be zeroed, and needs tree_destroy even after a failure. */
static bool tree_init(Tree *tree, const kr_game *game, const kr_player *player,
                      LeafEvaluation evaluation, bool concurrent) {
    bool guided = evaluation != BY_PLAYOUT && uses_tree_guide(player);
    int64_t width = game->info.max_moves, room = MAX_TREE_NODES;
    if (player->nodes && player->nodes < room)
        room = min_int64(room, (player->nodes + player->threads) * width * (1 + !!player->reuse));
    int64_t affordable =
        memory_limit(player) / (int64_t)(sizeof(TreeNode) + guided * sizeof(GuideStats));
    room = 1 + min_int64(room, player->reuse ? affordable / 5 * 4 : affordable);

    tree->evaluation = evaluation;
    /* A policy head alone would miss short forced wins. */
    tree->uses_tactics = evaluation == BY_HEADS && player->method != KR_BATCHED_MCTS;
    tree->concurrent = concurrent;
    tree->room = (uint32_t)room;
    tree->capacity =
        (uint32_t)(room + (player->reuse ? room / 4 : 0) + (player->threads + 1) * (width + 1));
    if (guided && !(tree->stats = malloc(tree->capacity * sizeof(GuideStats)))) return false;
    return (tree->nodes = malloc(tree->capacity * sizeof(TreeNode)));
}

static void tree_destroy(Tree *tree) {
    free(tree->nodes);
    free(tree->stats);
}

KR_INLINE bool has_guide(const Tree *tree) { return GAME_GUIDES_TREES && tree->stats; }

static void tree_clear(Tree *tree, int mover) {
    tree->nodes[0] = (TreeNode){.player = (unsigned)mover & 1};
    if (has_guide(tree)) memset(tree->stats, 0, sizeof *tree->stats);
    STORE(tree->used, 1);
}

KR_INLINE Branch branch_at(const Tree *tree, TreeNode *node, uint32_t first, int count) {
    Branch branch = {node, tree->nodes + first, count, NULL, NULL};
    if (has_guide(tree))
        branch.parent_stats = tree->stats + (node - tree->nodes),
        branch.child_stats = tree->stats + first;
    return branch;
}

/* Its count is 0 at a leaf. */
KR_INLINE Branch branch_of(const Tree *tree, TreeNode *node) {
    int count = atomic_load_explicit(&node->child_count, memory_order_acquire);
    return branch_at(tree, node, count ? LOAD(node->first_child) : 0, count);
}

/* Says whether the caller is the first, and so the one to expand a leaf. */
KR_INLINE bool claim_leaf(const Tree *tree, TreeNode *leaf) {
    return !tree->concurrent ||
           atomic_compare_exchange_strong(&leaf->first_child, &(uint32_t){0}, UINT32_MAX);
}

/* Gives a claimed leaf its children. No other simulation sees them before publish_children. */
static Branch add_children(Tree *tree, TreeNode *leaf, const int32_t *moves, int count, int mover) {
    uint32_t first = atomic_fetch_add_explicit(&tree->used, (uint32_t)count, memory_order_relaxed);
    ASSERT(count > 0 && first + (uint32_t)count <= tree->capacity);
    Branch branch = branch_at(tree, leaf, first, count);
    for (int i = 0; i < count; i++)
        branch.children[i] =
            (TreeNode){.move = moves[i] & INT32_MAX, .player = (unsigned)mover & 1};
    if (has_guide(tree)) memset(branch.child_stats, 0, (size_t)count * sizeof(GuideStats));
    STORE(leaf->first_child, first);
    return branch;
}

KR_INLINE void publish_children(Branch branch) {
    atomic_store_explicit(&branch.parent->child_count, (uint16_t)branch.count,
                          memory_order_release);
}

/* Winands, Bjornsson and Saito's MCTS-Solver: a node is proven once one child wins or all are
 * proven. */
static void try_to_prove(Branch branch) {
    int best = UNPROVEN, worst = PROVEN_WIN;
    for (int i = 0; i < branch.count; i++) {
        int proof = LOAD(branch.children[i].proof);
        best = max_int(best, proof), worst = min_int(worst, proof);
    }
    if (worst == UNPROVEN && best != PROVEN_WIN) return;
    bool same_player = branch.children->player == branch.parent->player;
    set_proof(branch.parent, (Proof)(same_player ? best : PROVEN_WIN + PROVEN_LOSS - best));
}

KR_INLINE bool is_better_move(const TreeNode *node, const TreeNode *than) {
    bool loses = LOAD(node->proof) == PROVEN_LOSS, other_loses = LOAD(than->proof) == PROVEN_LOSS;
    if (loses != other_loses) return other_loses;
    if (LOAD(node->visits) != LOAD(than->visits)) return LOAD(node->visits) > LOAD(than->visits);
    return tree_value(node) > tree_value(than);
}

/* A proven win, or else the most visited move that is not a proven loss. */
static TreeNode *best_child(Branch branch) {
    TreeNode *best = branch.children;
    for (TreeNode *child = branch.children; child < branch.children + branch.count; child++) {
        if (LOAD(child->proof) == PROVEN_WIN) return child;
        if (is_better_move(child, best)) best = child;
    }
    return best;
}

/* Fills in the move, the score and the principal variation of one of the root's children. */
static void report_move(const Tree *tree, TreeNode *node, int32_t scale, kr_choice *choice) {
    float value = tree_value(node);
    choice->move = choice->pv[0] = node->move;
    choice->score = LOAD(node->proof) ? score_by_margin((int)value)
                                      : (int32_t)((float)scale * atanhf(0.999f * value));
    choice->pv_length = 1;
    for (Branch branch; (branch = branch_of(tree, node)).count && choice->pv_length < KR_MAX_PLY;) {
        if (!LOAD((node = best_child(branch))->visits)) break;
        choice->pv[choice->pv_length++] = node->move;
    }
}

/* The root must have been expanded. */
static void report_tree(const Tree *tree, int32_t scale, kr_choice *choice) {
    report_move(tree, best_child(branch_of(tree, tree->nodes)), scale, choice);
}

/* The visits of the root's children, by action. */
static void count_visits(const Tree *tree, const kr_game *game, uint32_t *visits) {
    Branch root = branch_of(tree, tree->nodes);
    memset(visits, 0, (size_t)game->info.actions * sizeof *visits);
    for (int i = 0; i < root.count; i++)
        visits[move_action((const Game *)game, root.children[i].move)] =
            LOAD(root.children[i].visits);
}
