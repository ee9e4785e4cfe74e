/* A node of a Monte Carlo tree. It is here, below the search, because a game may guide the tree.
 *
 * Threads share a tree without locks, as Enzenberger and Mueller describe. Two of them may update a
 * mean at once and lose one result, which does no harm. A proof has a field of its own, so that
 * it is never lost. */
#pragma once

#include "base/api.h"

typedef enum { UNPROVEN, PROVEN_LOSS, PROVEN_DRAW, PROVEN_WIN } Proof;

/* The position after a move. Values run from -1 to 1, for the player who made that move. */
typedef struct {
    uint32_t move : 31, player : 1;
    _Atomic uint32_t visits;
    _Atomic float mean;
    float prior;
    _Atomic uint32_t first_child; /* not 0 from the moment that a thread begins to expand it */
    _Atomic uint16_t child_count; /* 0 until the children are ready to be read */
    _Atomic uint8_t proof;
    _Atomic uint8_t virtual_losses; /* simulations that have gone down here and not come back */
} TreeNode;

KR_INLINE float proven_value(Proof proof) { return (float)((int)proof - PROVEN_DRAW); }

KR_INLINE float value_of_winner(int winner, int player) {
    return winner == KR_NOBODY ? 0 : winner == player ? 1 : -1;
}

/* Selection reads only the mean, so that takes the proven value too. */
KR_INLINE void set_proof(TreeNode *node, Proof proof) {
    STORE(node->mean, proven_value(proof));
    STORE(node->proof, (uint8_t)proof);
}

KR_INLINE float tree_value(const TreeNode *node) {
    Proof proof = LOAD(node->proof);
    return proof ? proven_value(proof) : LOAD(node->mean);
}

typedef struct GuideStats GuideStats; /* what a game's guide keeps for each node */

/* A node and its children. */
typedef struct {
    TreeNode *parent, *children;
    int count;
    GuideStats *parent_stats, *child_stats; /* NULL without a guide */
} Branch;
