/* The tree of a Monte Carlo search: how it grows, what it proves, and which move it favours. */
#pragma once

#include <math.h>

#include "search/search.h"

enum { MAX_BRANCHES = 1 << 22 }; /* 96 MB for all threads; a full tree grows no further */

static const float PRIOR_SHARPNESS = 6.0f;

/* A move in the tree. Values run from -1 to 1, for the player who makes it. */
typedef struct {
    int32_t move;
    uint32_t visits;
    float value; /* the mean so far */
    float prior;
    uint32_t first_child;
    uint16_t child_count; /* 0 until it is expanded */
    int8_t player;
    bool proven; /* the value is exact */
} Branch;

typedef struct Rave Rave;

typedef struct {
    Branch *branches; /* the root is the first */
    uint32_t used, room;
    int deepest;
    Random random;
    Search *search;
    Rave *rave; /* NULL without guided playouts */
} Tree;

KR_INLINE bool is_guided(const Tree *tree) { return tree->search->player.method == KR_GUIDED_MCTS; }

/* Judges the position after a branch's move, and gives the evaluator's score for its player. */
static float judge(Tree *tree, Branch *branch) {
    Walker *walker = &tree->search->walker;
    int32_t score = node_ends(&walker->node) ? node_result(&walker->node, 0) : ESTIMATE;
    if (score == ESTIMATE && !is_guided(tree)) {
        int winner = node_play_out(&walker->node, &tree->random, tree->search->player.style);
        return winner == KR_NOBODY ? 0 : winner == branch->player ? 1 : -1;
    }
    branch->proven = score != ESTIMATE;
    if (score == ESTIMATE) score = evaluate(walker);
    if (node_mover(&walker->node) != branch->player) score = -score;
    if (branch->proven) return branch->value = (float)((score > 0) - (score < 0));
    branch->prior = (float)score / (float)tree->search->player.scale;
    return 0.999f * tanhf(branch->prior);
}

/* Gives each child its first estimate and its prior, and gives the best estimate. */
static float evaluate_children(Tree *tree, Branch *children, int count) {
    Walker *walker = &tree->search->walker;
    float best = -1, top = -INFINITY, total = 0;
    for (Branch *child = children; child < children + count; child++) {
        walker_play(walker, child->move);
        child->value = judge(tree, child);
        walker_undo(walker);
        if (child->value > best) best = child->value;
        if (child->prior > top) top = child->prior;
    }
    for (int i = 0; i < count; i++)
        total += children[i].prior = expf(PRIOR_SHARPNESS * (children[i].prior - top));
    for (int i = 0; i < count; i++) children[i].prior /= total;
    return best;
}

static void expand(Tree *tree, Branch *branch) {
    Node *node = &tree->search->walker.node;
    int32_t moves[MAX_MOVES];
    int count = node_moves(node, moves);
    shuffle(&tree->random, moves, count);
    branch->first_child = tree->used;
    branch->child_count = (uint16_t)count;
    for (int i = 0; i < count; i++)
        tree->branches[tree->used++] =
            (Branch){.move = moves[i], .player = (int8_t)node_mover(node)};
}

KR_INLINE bool is_won(const Branch *branch) { return branch->proven && branch->value > 0; }
KR_INLINE bool is_lost(const Branch *branch) { return branch->proven && branch->value < 0; }

/* A move is proven once one reply wins, or all are proven. */
static void try_to_prove(const Tree *tree, Branch *branch) {
    const Branch *children = tree->branches + branch->first_child;
    float best = -1;
    bool all = true;
    for (int i = 0; i < branch->child_count; i++) {
        all &= children[i].proven;
        if (children[i].proven && children[i].value > best) best = children[i].value;
    }
    if (!all && best < 1) return;
    branch->proven = true;
    branch->value = children->player == branch->player ? best : -best;
}

/* A win, or else the most visited that is not lost. */
static const Branch *best_child(const Tree *tree, const Branch *parent) {
    const Branch *children = tree->branches + parent->first_child, *best = children;
    for (const Branch *child = children; child < children + parent->child_count; child++) {
        if (is_won(child)) return child;
        if (is_lost(child) != is_lost(best) ? is_lost(best)
            : child->visits != best->visits ? child->visits > best->visits
                                            : child->value > best->value)
            best = child;
    }
    return best;
}

/* Adds what another thread's tree found at the root to the first one's. */
static void pool_roots(Tree *tree, const Tree *other) {
    int count = tree->branches->child_count;
    for (Branch *ours = tree->branches + 1; ours <= tree->branches + count; ours++)
        for (const Branch *theirs = other->branches + 1; theirs <= other->branches + count;
             theirs++) {
            if (theirs->move != ours->move || !(theirs->visits || theirs->proven)) continue;
            uint64_t visits = (uint64_t)ours->visits + theirs->visits;
            ours->visits = visits < UINT32_MAX ? (uint32_t)visits : UINT32_MAX;
            if (ours->proven) continue;
            float share = theirs->proven ? 1 : (float)theirs->visits / (float)visits;
            ours->value = share * theirs->value + (1 - share) * ours->value;
            ours->proven = theirs->proven;
        }
}

static void report_tree(const Tree *tree, kr_choice *choice) {
    const Branch *branch = best_child(tree, tree->branches);
    float estimate = (float)tree->search->player.scale * atanhf(0.999f * branch->value);
    choice->move = branch->move;
    choice->score = branch->proven ? result_by((int)branch->value) : (int32_t)estimate;
    choice->depth = tree->deepest;
    choice->line[0] = branch->move;
    while (branch->child_count && (branch = best_child(tree, branch))->visits)
        choice->line[choice->line_length++] = branch->move;
}
