/* Go's guide for the tree search: playouts beside the evaluator, with Gelly and Silver's RAVE.
 *
 * One playout says far less than the evaluator does, so their results stay out of the tree's
 * values. They give a move a bonus, by how its playouts compare with all of its parent's. A playout
 * counts for the moves that led to it, and, all moves as first (AMAF), for those made later in it.
 *
 * The playout policy learns from the evaluator as the tree grows: each expansion moves its weights
 * a step towards the move that the evaluator liked best. */
#pragma once

#include <math.h>

#include "games/go/weighted_playout.h"

enum { OPTION_PLAYOUTS }; /* a player's option: not 0 to turn the guide on */

static const float POLICY_LEARNING_RATE = 0.8f;

/* bonus = weight * (mean - parent's mean) * n / (n + equivalence), after n playouts. */
static const float DIRECT_WEIGHT = 0.35f, DIRECT_EQUIVALENCE = 30;
static const float AMAF_WEIGHT = 0.4f, AMAF_EQUIVALENCE = 50;

/* The results of playouts, each 1, 0 or -1 for the player of a node. */
typedef struct {
    _Atomic float total, count;
} Results;

struct GuideStats {
    Results direct; /* of those that went through the node */
    Results amaf;   /* of its parent's in which its player was the first to make its move */
};

struct TreeGuide {
    float weights[TRAITS];
    int winner;                      /* of the latest playout */
    int8_t first_players[MAX_MOVES]; /* of each move, from the node being backed up onwards */
};

KR_INLINE bool uses_tree_guide(const kr_player *player) {
    return player->game_options[OPTION_PLAYOUTS];
}

static void guide_reset(TreeGuide *guide) {
    for (int i = 0; i < TRAITS; i++) guide->weights[i] = 1;
}

/* A step of gradient descent on the cross-entropy, with the best child as the label. */
static void train_playout_policy(float *weights, const Node *node, Branch leaf) {
    float chances[MAX_MOVES], total = 0, top = -INFINITY;
    Traits traits[MAX_MOVES];
    int best = 0;
    for (int i = 0; i < leaf.count; i++) {
        traits[i] = move_traits(node, leaf.children[i].move);
        total += chances[i] = weight_of(weights, traits[i]);
        if (tree_value(leaf.children + i) > top) top = tree_value(leaf.children + i), best = i;
    }
    for (int i = 0; i < leaf.count; i++) {
        float step = expf(POLICY_LEARNING_RATE * ((float)(i == best) - chances[i] / total));
        weights[traits[i].shape] *= step;
        weights[traits[i].tactics] *= step;
    }
}

static void guide_expand(TreeGuide *guide, const Node *node, Branch leaf, Random *random) {
    train_playout_policy(guide->weights, node, leaf);
    int32_t moves[MAX_PLIES];
    MoveLog playout = {.moves = moves};
    guide->winner = weighted_playout(node, guide->weights, random, &playout);
    memset(guide->first_players, KR_NOBODY, MAX_MOVES);
    for (int ply = playout.plies; ply-- > 0;)
        guide->first_players[moves[ply]] = (int8_t)(node_mover(node) ^ (ply & 1));
}

KR_INLINE void add_results(Results *results, float result, float count) {
    STORE(results->total, LOAD(results->total) + count * result);
    STORE(results->count, LOAD(results->count) + count);
}

static void guide_back_up(TreeGuide *guide, Branch branch) {
    int mover = branch.children->player, last_mover = branch.parent->player;
    float result = value_of_winner(guide->winner, mover);
    for (int i = 0; i < branch.count; i++)
        add_results(&branch.child_stats[i].amaf, result,
                    guide->first_players[branch.children[i].move] == mover);
    add_results(&branch.parent_stats->direct, value_of_winner(guide->winner, last_mover), 1);
    guide->first_players[branch.parent->move] = (int8_t)last_mover;
}

KR_INLINE float bonus_of(const Results *results, float baseline, float weight, float equivalence) {
    float count = LOAD(results->count);
    return weight * (LOAD(results->total) - count * baseline) / (count + equivalence);
}

static void guide_bonuses(Branch branch, float *bonuses) {
    const Results *all = &branch.parent_stats->direct;
    float baseline = LOAD(all->total) / LOAD(all->count);
    if (branch.children->player != branch.parent->player) baseline = -baseline;
    for (int i = 0; i < branch.count; i++)
        bonuses[i] =
            bonus_of(&branch.child_stats[i].direct, baseline, DIRECT_WEIGHT, DIRECT_EQUIVALENCE) +
            bonus_of(&branch.child_stats[i].amaf, baseline, AMAF_WEIGHT, AMAF_EQUIVALENCE);
}
