/* Playouts as a second opinion in a guided tree.
 *
 * One playout says far less than the evaluator does, so their results stay apart from the tree's
 * values. They make a move more or less urgent, by how its playouts compare with all of its
 * parent's, and count for more as they add up. A playout also counts for each move that it made
 * later, as in Gelly and Silver's RAVE.
 *
 * The playouts learn from the evaluator as the tree grows: each expansion moves their weights a
 * step towards the move that it liked best. */
#pragma once

#include "search/guide.h"
#include "search/tree.h"

#ifndef GUIDES_PLAYOUTS
#define GUIDES_PLAYOUTS false
enum { TRAITS = 1, LONGEST_PLAYOUT = 1 };
#define node_traits(node, move) ((Traits){0, 0})
#define node_play_out_by(node, weights, random, transcript) KR_NOBODY
#endif

static const float LEARNING_RATE = 0.8f;
/* A tally has half its weight once it has counted as many playouts as its doubt. */
static const float OWN_WEIGHT = 0.35f, OWN_DOUBT = 30, LATER_WEIGHT = 0.4f, LATER_DOUBT = 50;

/* Results of playouts, for the player of a branch. */
typedef struct {
    float total, count;
} Tally;

typedef struct {
    Tally own;   /* of those that went through the branch */
    Tally later; /* of its parent's in which its player was the first to make its move */
} Tallies;

struct Rave {
    float weights[TRAITS];
    bool played; /* whether this simulation has had a playout, which the next two are about */
    int winner;
    int8_t first_players[MAX_MOVES]; /* of each move, from the walker's position on */
    Tallies tallies[];               /* of each branch */
};

KR_INLINE bool has_playouts(const Tree *tree) { return GUIDES_PLAYOUTS && tree->rave; }

static Rave *rave_new(uint32_t room) { return malloc(sizeof(Rave) + room * sizeof(Tallies)); }

static void rave_forget(Rave *rave) {
    for (int i = 0; i < TRAITS; i++) rave->weights[i] = 1;
    rave->tallies[0] = (Tallies){0};
}

KR_INLINE Tallies *tallies_of(const Tree *tree, const Branch *branch) {
    return tree->rave->tallies + (branch - tree->branches);
}

/* A step of gradient descent on the cross-entropy. */
static void learn_favourite(Tree *tree, const Branch *children, int count) {
    float *weights = tree->rave->weights, chances[MAX_MOVES], total = 0;
    Traits traits[MAX_MOVES];
    int favourite = 0;
    for (int i = 0; i < count; i++) {
        traits[i] = node_traits(&tree->search->walker.node, children[i].move);
        total += chances[i] = weight_of(weights, traits[i]);
        if (children[i].value > children[favourite].value) favourite = i;
    }
    for (int i = 0; i < count; i++) {
        float step = expf(LEARNING_RATE * ((float)(i == favourite) - chances[i] / total));
        weights[traits[i].shape] *= step;
        weights[traits[i].tactics] *= step;
    }
}

static void play_out_leaf(Tree *tree) {
    const Node *node = &tree->search->walker.node;
    Rave *rave = tree->rave;
    int32_t moves[LONGEST_PLAYOUT];
    Transcript playout = {.moves = moves};
    rave->played = true;
    rave->winner = node_play_out_by(node, rave->weights, &tree->random, &playout);
    memset(rave->first_players, KR_NOBODY, MAX_MOVES);
    for (int ply = playout.plies; ply-- > 0;)
        rave->first_players[moves[ply]] = (int8_t)(node_mover(node) ^ (ply & 1));
}

/* Once a branch's children have their first estimates. */
static void rave_expand(Tree *tree, const Branch *branch) {
    const Branch *children = tree->branches + branch->first_child;
    memset(tallies_of(tree, children), 0, branch->child_count * sizeof(Tallies));
    learn_favourite(tree, children, branch->child_count);
    play_out_leaf(tree);
}

KR_INLINE void count_result(Tally *tally, int winner, int player, bool counts) {
    tally->total += (float)(counts * (winner == KR_NOBODY ? 0 : winner == player ? 1 : -1));
    tally->count += counts;
}

/* On the way back from the leaf. */
static void rave_back_up(Tree *tree, const Branch *branch) {
    Rave *rave = tree->rave;
    if (!rave->played) return;
    const Branch *children = tree->branches + branch->first_child;
    for (const Branch *child = children; child < children + branch->child_count; child++)
        count_result(&tallies_of(tree, child)->later, rave->winner, children->player,
                     rave->first_players[child->move] == children->player);
    count_result(&tallies_of(tree, branch)->own, rave->winner, branch->player, true);
    rave->first_players[branch->move] = branch->player;
}

/* The mean result of a branch's playouts, for the player of its children. */
KR_INLINE float usual_result(const Tree *tree, const Branch *parent) {
    Tally own = tallies_of(tree, parent)->own;
    float mean = own.total / own.count;
    return tree->branches[parent->first_child].player == parent->player ? mean : -mean;
}

KR_INLINE float second_opinion(const Tree *tree, const Branch *child, float usual) {
    const Tallies *tallies = tallies_of(tree, child);
    Tally own = tallies->own, later = tallies->later;
    return OWN_WEIGHT * (own.total - own.count * usual) / (own.count + OWN_DOUBT) +
           LATER_WEIGHT * (later.total - later.count * usual) / (later.count + LATER_DOUBT);
}
