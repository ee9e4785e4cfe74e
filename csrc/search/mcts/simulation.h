/* The steps of one simulation: selection, expansion and backup. A Path holds all that the backup
 * needs, so a simulation can pause at its leaf and take the leaf's value later. */
#pragma once

#include "base/floats.h"
#include "search/mcts/tree.h"

static const float UCT_EXPLORATION = 0.7f;
static const float PUCT_EXPLORATION[] = {[BY_CHILDREN] = 1.0f, [BY_HEADS] = 1.0f};
/* First-play urgency: with no estimate of its own, a move is worth this less than its parent. */
static const float FIRST_PLAY_REDUCTION = 0.2f;

/* The nodes from the root to a leaf. */
typedef struct {
    int length;
    TreeNode *nodes[KR_MAX_PLY];
} Path;

KR_INLINE TreeNode *leaf_of(const Path *path) { return path->nodes[path->length - 1]; }

/* A value for one node's player, as another's sees it. */
KR_INLINE float seen_by(const TreeNode *viewer, const TreeNode *node, float value) {
    return viewer->player == node->player ? value : -value;
}

/* ---- Selection ---- */

/* Each simulation under way counts as a loss, which steers the next one elsewhere. */
KR_INLINE void add_virtual_losses(const TreeNode *node, float weight, float *value, float *visits) {
    float losses = LOAD(node->virtual_losses);
    if (losses == 0) return;
    *value = (*value * (*visits + weight) - losses) / (*visits + weight + losses);
    *visits += losses;
}

/* Each child once, and then by value + c sqrt(ln N / n). */
KR_INLINE TreeNode *select_by_uct(Branch branch, bool concurrent) {
    float exploration = UCT_EXPLORATION * sqrtf(logf((float)LOAD(branch.parent->visits) + 1));
    float top = -INFINITY;
    TreeNode *best = branch.children;
    for (TreeNode *child = branch.children; child < branch.children + branch.count; child++) {
        if (LOAD(child->proof) == PROVEN_LOSS) continue;
        float value = LOAD(child->mean), visits = (float)(int32_t)LOAD(child->visits);
        if (concurrent) add_virtual_losses(child, 0, &value, &visits);
        if (visits == 0) return child;
        float score = value + exploration / sqrtf(visits);
        if (score > top) top = score, best = child;
    }
    return best;
}

/* Rosin's PUCT: by value + c prior sqrt(N) / (1 + n). */
KR_INLINE TreeNode *select_by_puct(const Tree *tree, Branch branch, LeafEvaluation evaluation,
                                   bool concurrent) {
    float exploration =
        PUCT_EXPLORATION[evaluation] * sqrtf((float)LOAD(branch.parent->visits) + 1);
    float first_play =
        seen_by(branch.children, branch.parent, LOAD(branch.parent->mean)) - FIRST_PLAY_REDUCTION;
    float bonuses[GAME_GUIDES_TREES ? MAX_MOVES : 1], top = -INFINITY;
    bool guided = has_guide(tree);
    if (guided) guide_bonuses(branch, bonuses);
    TreeNode *best = branch.children;
    for (int i = 0; i < branch.count; i++) {
        TreeNode *child = branch.children + i;
        if (LOAD(child->proof) == PROVEN_LOSS) continue;
        float value = LOAD(child->mean), visits = (float)(int32_t)LOAD(child->visits);
        if (evaluation == BY_HEADS && visits == 0) value = first_play;
        if (concurrent) add_virtual_losses(child, evaluation == BY_CHILDREN, &value, &visits);
        float score = value + exploration * child->prior / (1 + visits);
        if (guided) score += bonuses[i];
        if (score > top) top = score, best = child;
    }
    return best;
}

/* The usual cases get loops of their own. */
static TreeNode *select_child(const Tree *tree, Branch branch) {
    if (tree->evaluation == BY_PLAYOUT)
        return tree->concurrent ? select_by_uct(branch, true) : select_by_uct(branch, false);
    if (tree->concurrent) return select_by_puct(tree, branch, tree->evaluation, true);
    return tree->evaluation == BY_HEADS ? select_by_puct(tree, branch, BY_HEADS, false)
                                        : select_by_puct(tree, branch, BY_CHILDREN, false);
}

KR_INLINE void extend_path(const Tree *tree, Path *path, TreeNode *node) {
    ASSERT(path->length < KR_MAX_PLY);
    path->nodes[path->length++] = node;
    if (tree->concurrent) atomic_fetch_add_explicit(&node->virtual_losses, 1, memory_order_relaxed);
}

KR_INLINE void step_down(const Tree *tree, Position *position, Path *path, TreeNode *child) {
    extend_path(tree, path, child);
    node_prepare(&position->node);
    ASSERT(node_is_candidate(&position->node, child->move) || tree->uses_tactics);
    position_play(position, child->move);
}

/* Goes down from the end of a path, or from the root if it is empty, to a leaf or a proven node.
 * The position follows. */
KR_NOINLINE TreeNode *descend(const Tree *tree, Position *position, Path *path) {
    if (!path->length) extend_path(tree, path, tree->nodes);
    for (TreeNode *node = leaf_of(path);;) {
        Branch branch = branch_of(tree, node);
        if (!branch.count || LOAD(node->proof)) return node;
        step_down(tree, position, path, node = select_child(tree, branch));
    }
}

KR_NOINLINE void return_to_root(Position *position) {
    while (position->ply) position_undo(position);
}

/* ---- Expansion ---- */

/* If the game is decided at a node that is not the root, proves it. */
KR_INLINE bool prove_by_result(const Node *game_node, TreeNode *node) {
    int32_t score = node_is_terminal(game_node) ? node_result(game_node, 0) : USE_EVALUATOR;
    if (score == USE_EVALUATOR) return false;
    if (node_mover(game_node) != node->player) score = -score;
    set_proof(node, (Proof)(PROVEN_DRAW + (score > 0) - (score < 0)));
    return true;
}

KR_INLINE bool can_expand(const Tree *tree, const Position *position) {
    return !position->ply || (!node_is_terminal(&position->node) &&
                              LOAD(tree->used) <= tree->room && position->ply < KR_MAX_PLY - 2);
}

/* Gives a claimed leaf a child for each candidate, and lists their moves. They are shuffled, since
 * the first of equal children is chosen. */
KR_NOINLINE Branch expand(Tree *tree, Node *node, TreeNode *leaf, Random *random, int32_t *moves) {
    node_prepare(node);
    Tactics tactics = {UNFORCED, 0, 0};
    if (tree->uses_tactics && (tactics = node_tactics(node, moves)).verdict == UNFORCED)
        tactics = node_deep_tactics(node, moves);
    int count = tactics.count ? tactics.count : node_moves(node, moves);
    shuffle(random, moves, count);
    Branch branch = add_children(tree, leaf, moves, count, node_mover(node));
    for (int i = 0; i < count && is_decisive(tactics); i++)
        set_proof(branch.children + i, tactics.verdict == WON ? PROVEN_WIN : PROVEN_LOSS);
    return branch;
}

/* A number for each child of a branch, and zeros after them to fill a vector. */
typedef union {
    float of[MAX_MOVES + 8];
    Floats vectors[MAX_MOVES / 8 + 1];
} ByChild;

/* It must come before the numbers are written. */
KR_INLINE void pad_with_zeros(ByChild *numbers, int count) {
    numbers->vectors[count / 8] = floats_of(0);
}

/* Sets the priors to the softmax of `logits`, which it overwrites. */
static void set_priors(Branch branch, ByChild *logits, float sharpness) {
    float top = -INFINITY, total = 0;
    for (int i = 0; i < branch.count; i++) top = logits->of[i] > top ? logits->of[i] : top;
    for (int i = 0; 8 * i < branch.count; i++)
        logits->vectors[i] = floats_exp(sharpness * (logits->vectors[i] - top));
    for (int i = 0; i < branch.count; i++) total += logits->of[i];
    for (int i = 0; i < branch.count; i++) branch.children[i].prior = logits->of[i] * (1 / total);
}

/* Takes what a policy head and a value head say of a leaf; the value is for the side to move. Until
 * they are visited, the children have that value, less a little for being unlikely. */
static void set_heads(Branch branch, ByChild *logits, float value) {
    set_priors(branch, logits, 1);
    for (int i = 0; i < branch.count; i++)
        STORE(branch.children[i].mean, 0.999f * (value + 0.001f * branch.children[i].prior));
}

/* ---- Backup ---- */

KR_INLINE void drop_virtual_loss(const Tree *tree, TreeNode *node) {
    if (tree->concurrent) atomic_fetch_sub_explicit(&node->virtual_losses, 1, memory_order_relaxed);
}

/* Gives the value to pass up. With BY_CHILDREN, a node's first estimate weighs as one visit. */
KR_INLINE float visit(const Tree *tree, TreeNode *node, float value) {
    uint32_t visits = 1 + LOAD(node->visits);
    if (tree->concurrent)
        visits = 1 + atomic_fetch_add_explicit(&node->visits, 1, memory_order_relaxed);
    else
        STORE(node->visits, visits);
    drop_virtual_loss(tree, node);
    if (LOAD(node->proof)) return tree_value(node);
    float mean = LOAD(node->mean), weight = (float)visits + (tree->evaluation == BY_CHILDREN);
    STORE(node->mean, mean + (value - mean) / weight);
    return value;
}

/* `value` is for the leaf's player. */
static void back_up(const Tree *tree, const Path *path, float value) {
    ASSERT(value >= -1 && value <= 1);
    for (int i = path->length - 1;; i--) {
        TreeNode *node = path->nodes[i];
        value = visit(tree, node, value);
        if (!i) return;
        value = seen_by(path->nodes[i - 1], node, value);
        if (LOAD(node->proof)) try_to_prove(branch_of(tree, path->nodes[i - 1]));
    }
}

/* Gives up a simulation whose leaf another one is expanding. */
static void abandon(const Tree *tree, const Path *path) {
    for (int i = 0; i < path->length; i++) drop_virtual_loss(tree, path->nodes[i]);
}
