/* One whole simulation by a thread that judges its leaves at once, by playouts or its evaluator. */
#pragma once

#include "search/mcts/simulation.h"

static const float PRIOR_SHARPNESS = 6; /* of the softmax of scores, in units of the scale */

typedef struct {
    Tree *tree;
    const kr_player *player;
    Budget budget;
    Random random;
    int deepest;
    TreeGuide guide;
    Position position;
} TreeThread;

KR_INLINE float in_scale(const TreeThread *thread, int32_t score) {
    return (float)score / (float)thread->player->scale;
}

/* An estimate stays short of a proof. */
KR_INLINE Floats squash(Floats scaled_scores) { return 0.999f * floats_tanh(scaled_scores); }
KR_INLINE float squashed(float scaled_score) { return squash(floats_of(scaled_score))[0]; }

/* The evaluator's score of the position after a node's move, in scale, for that node's player. */
static float estimate(TreeThread *thread, const TreeNode *node) {
    int32_t score = position_value(&thread->position);
    return in_scale(thread, node_mover(&thread->position.node) == node->player ? score : -score);
}

/* The value of a leaf that is not expanded, for its player. */
static float evaluate_leaf(TreeThread *thread, TreeNode *leaf) {
    const Node *node = &thread->position.node;
    if (thread->position.ply && prove_by_result(node, leaf)) return tree_value(leaf);
    if (thread->tree->evaluation != BY_PLAYOUT) return squashed(estimate(thread, leaf));
    int winner = node_playout(node, &thread->random, thread->player->style);
    return value_of_winner(winner, leaf->player);
}

/* These two give a new branch's children their priors, and return its value for the side to move.
 */

/* A model with action values too is run on each child. Taking those values in place of that is many
 * times as quick, but scored only 37% against it at equal time. */
static float evaluate_children(TreeThread *thread, Branch branch, const int32_t *moves) {
    Position *position = &thread->position;
    ByChild scores, values;
    pad_with_zeros(&scores, branch.count);
    for (int i = 0; i < branch.count; i++) {
        TreeNode *child = branch.children + i;
        position_play(position, moves[i]);
        scores.of[i] = prove_by_result(&position->node, child) ? 0 : estimate(thread, child);
        position_undo(position);
    }
    for (int i = 0; 8 * i < branch.count; i++) values.vectors[i] = squash(scores.vectors[i]);
    float best = -1;
    for (int i = 0; i < branch.count; i++) {
        TreeNode *child = branch.children + i;
        float value = LOAD(child->proof) ? tree_value(child) : values.of[i];
        STORE(child->mean, value);
        best = value > best ? value : best;
    }
    set_priors(branch, &scores, PRIOR_SHARPNESS);
    return best;
}

static float evaluate_heads(TreeThread *thread, Branch branch, const int32_t *moves) {
    Position *position = &thread->position;
    if (LOAD(branch.children->proof)) return tree_value(branch.children);
    int32_t scores[MAX_MOVES];
    ByChild logits;
    pad_with_zeros(&logits, branch.count);
    float unit = (float)position->evaluator.model->policy_unit;
    position_policy(position, moves, branch.count, scores);
    for (int i = 0; i < branch.count; i++) logits.of[i] = (float)scores[i] / unit;
    float value = squashed(in_scale(thread, position_value(position)));
    set_heads(branch, &logits, value);
    return value;
}

/* Expands the leaf of a path, and gives its value for its player. */
static float expand_and_evaluate(TreeThread *thread, const Path *path) {
    Tree *tree = thread->tree;
    int32_t moves[MAX_MOVES];
    Branch branch = expand(tree, &thread->position.node, leaf_of(path), &thread->random, moves);
    float value = tree->evaluation == BY_HEADS ? evaluate_heads(thread, branch, moves)
                                               : evaluate_children(thread, branch, moves);
    if (has_guide(tree)) {
        guide_expand(&thread->guide, &thread->position.node, branch, &thread->random);
        guide_back_up(&thread->guide, branch);
        for (int i = path->length - 1; i-- > 0;)
            guide_back_up(&thread->guide, branch_of(tree, path->nodes[i]));
    }
    publish_children(branch);
    try_to_prove(branch);
    return seen_by(branch.parent, branch.children, value);
}

/* Says whether it was made. It is not if another thread is expanding its leaf, unless a playout can
 * stand in. */
static bool simulate(TreeThread *thread) {
    Tree *tree = thread->tree;
    Position *position = &thread->position;
    Path path;
    path.length = 0;
    TreeNode *leaf = descend(tree, position, &path);
    bool expands = !LOAD(leaf->proof) && can_expand(tree, position), made = true;

    if (tree->evaluation == BY_PLAYOUT) {
        /* A leaf is expanded at its second visit, and the playout starts from one of its children.
         */
        if (expands && (LOAD(leaf->visits) || !position->ply) && claim_leaf(tree, leaf)) {
            int32_t moves[MAX_MOVES];
            publish_children(expand(tree, &position->node, leaf, &thread->random, moves));
            leaf = descend(tree, position, &path);
        }
        expands = false;
    }
    if (!expands)
        back_up(tree, &path, LOAD(leaf->proof) ? tree_value(leaf) : evaluate_leaf(thread, leaf));
    else if ((made = claim_leaf(tree, leaf)))
        back_up(tree, &path, expand_and_evaluate(thread, &path));
    else
        abandon(tree, &path);
    thread->deepest = max_int(thread->deepest, position->ply);
    return_to_root(position);
    return made;
}
