/* A simulation in two halves, between which its leaf waits for an evaluation. */
#pragma once

#include "search/mcts/simulation.h"

typedef struct {
    Tree tree;
    Random random;
    int64_t simulations; /* begun in this search */
    int deepest;
    bool halted;
} BatchedTree;

/* A simulation that waits for its leaf's value. */
typedef struct {
    Tree *tree;
    Path path;
    Branch branch; /* its count is 0 if the leaf cannot be expanded, and wants only a value */
    int mover;
} PausedSimulation;

typedef enum { COMPLETED, PAUSED, COLLIDED } Progress;

/* Takes a simulation as far as it can go without an evaluator. The position is left at its leaf.
 * `first` is the child of the root to begin with, or NULL to leave that to selection. */
static Progress begin_simulation(BatchedTree *own, Position *position, TreeNode *first,
                                 PausedSimulation *paused) {
    Tree *tree = paused->tree = &own->tree;
    paused->path.length = 0;
    extend_path(tree, &paused->path, tree->nodes);
    if (first) step_down(tree, position, &paused->path, first);
    TreeNode *leaf = descend(tree, position, &paused->path);
    paused->branch = (Branch){.parent = leaf};
    paused->mover = node_mover(&position->node);

    if (position->ply && !LOAD(leaf->proof)) prove_by_result(&position->node, leaf);
    if (!LOAD(leaf->proof) && can_expand(tree, position)) {
        if (!claim_leaf(tree, leaf)) {
            abandon(tree, &paused->path);
            return COLLIDED;
        }
        int32_t moves[MAX_MOVES];
        paused->branch = expand(tree, &position->node, leaf, &own->random, moves);
        if (LOAD(paused->branch.children->proof)) { /* by the game's tactics */
            publish_children(paused->branch);
            try_to_prove(paused->branch);
        }
    }
    own->simulations++;
    own->deepest = max_int(own->deepest, position->ply);
    if (LOAD(leaf->proof)) {
        back_up(tree, &paused->path, tree_value(leaf));
    } else if (position->ply && node_is_terminal(&position->node)) { /* chance has the last word */
        int winner = node_playout(&position->node, &own->random, KR_UNIFORM);
        back_up(tree, &paused->path, value_of_winner(winner, leaf->player));
    } else {
        return PAUSED;
    }
    return COMPLETED;
}

/* The logits are finite, and the value is from -1 to 1 for the side to move. */
static void finish_simulation(const PausedSimulation *paused, ByChild *logits, float value) {
    Branch branch = paused->branch;
    if (branch.count) {
        set_heads(branch, logits, value);
        publish_children(branch);
    }
    back_up(paused->tree, &paused->path, paused->mover == branch.parent->player ? value : -value);
}
