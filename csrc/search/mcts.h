/* Monte Carlo tree search, which also proves wins and losses as Winands and others describe.
 *
 * Plain, it is Kocsis and Szepesvari's UCT, and judges a leaf by a playout. Guided, it evaluates
 * every child of a leaf: the best is the leaf's value, and each one's value is its first estimate
 * and, through a softmax, its prior in Rosin's PUCT. */
#pragma once

#include "search/rave.h"

static const float UCT_EXPLORATION = 0.7f, PUCT_EXPLORATION = 1.0f;

static bool tree_init(Tree *tree, Search *search) {
    const kr_player *player = &search->player;
    int64_t room = MAX_BRANCHES / player->threads;
    if (player->nodes && player->nodes < room / MAX_MOVES) room = (player->nodes + 2) * MAX_MOVES;
    *tree = (Tree){.room = (uint32_t)room, .search = search};
    if (player->playouts && !(tree->rave = rave_new(tree->room))) return false;
    return (tree->branches = malloc((size_t)room * sizeof(Branch)));
}

static void tree_destroy(Tree *tree) {
    free(tree->branches);
    free(tree->rave);
}

static Branch *select_child(const Tree *tree, const Branch *parent) {
    Branch *children = tree->branches + parent->first_child, *best = children;
    bool guided = is_guided(tree);
    float visits = (float)parent->visits + 1, top = -INFINITY;
    float urge = guided ? PUCT_EXPLORATION * sqrtf(visits) : UCT_EXPLORATION * sqrtf(logf(visits));
    float usual = has_playouts(tree) ? usual_result(tree, parent) : 0;
    for (Branch *child = children; child < children + parent->child_count; child++) {
        if (is_lost(child)) continue;
        if (!guided && !child->visits) return child;
        float seen = (float)child->visits;
        float worth =
            child->value + (guided ? urge * child->prior / (1 + seen) : urge / sqrtf(seen));
        if (has_playouts(tree)) worth += second_opinion(tree, child, usual);
        if (worth > top) top = worth, best = child;
    }
    return best;
}

/* One simulation from the position after a branch's move. Gives its value for that player. */
static float simulate(Tree *tree, Branch *branch) {
    Walker *walker = &tree->search->walker;
    bool fresh = !branch->child_count, is_root = !walker->ply;
    float value;
    if (branch->proven) {
        value = branch->value;
    } else if (fresh && !is_root &&
               ((!branch->visits && !is_guided(tree)) || node_ends(&walker->node) ||
                tree->used + MAX_MOVES > tree->room || walker->ply >= KR_MAX_PLY - 2)) {
        value = is_guided(tree) ? branch->value : judge(tree, branch);
    } else {
        node_prepare(&walker->node);
        if (fresh) expand(tree, branch);
        Branch *child = tree->branches + branch->first_child;
        if (fresh && is_guided(tree)) {
            value = evaluate_children(tree, child, branch->child_count);
            if (has_playouts(tree)) rave_expand(tree, branch);
        } else {
            child = select_child(tree, branch);
            walker_play(walker, child->move);
            tree->deepest = max_int(tree->deepest, walker->ply);
            value = simulate(tree, child);
            walker_undo(walker);
        }
        if (has_playouts(tree)) rave_back_up(tree, branch);
        if (child->player != branch->player) value = -value;
        if (fresh || child->proven) try_to_prove(tree, branch);
    }
    /* A guided branch's first estimate counts as a visit. */
    float visits = (float)++branch->visits + is_guided(tree);
    if (!branch->proven) branch->value += (value - branch->value) / visits;
    return branch->proven ? branch->value : value;
}

/* Whether the most visited move would stay so if another had all the time that is left. */
static bool is_settled(const Tree *tree) {
    const Search *search = tree->search;
    if (!search->budget.deadline) return false;
    int32_t most = 0, next = 0;
    for (int i = 1; i <= tree->branches->child_count; i++) {
        int32_t visits = is_lost(tree->branches + i) ? 0 : (int32_t)tree->branches[i].visits;
        next = max_int(next, min_int(most, visits));
        most = max_int(most, visits);
    }
    double left = search->budget.deadline - clock_seconds(), spent = search->player.seconds - left;
    return (most - next) * spent > (double)search->budget.nodes * left;
}

static void *grow_tree(void *item) {
    Tree *tree = item;
    Budget *budget = &tree->search->budget;
    tree->branches[0] = (Branch){.player = (int8_t)node_mover(&tree->search->walker.node)};
    tree->used = tree->deepest = 1;
    if (has_playouts(tree)) rave_forget(tree->rave);
    do {
        if (has_playouts(tree)) tree->rave->played = false;
        simulate(tree, tree->branches);
        budget->nodes++;
        budget_poll(budget);
        if (has_playouts(tree) && is_settled(tree)) break;
    } while (!budget->halted && !tree->branches->proven && budget->nodes < INT32_MAX);
    return NULL;
}
