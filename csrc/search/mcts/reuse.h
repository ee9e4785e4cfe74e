/* Tree reuse: when a game has moved on by a few plies, the part of the last search's tree that lies
 * below the new position is kept. */
#pragma once

#include "search/mcts/tree.h"

enum { MAX_REUSE_PLIES = 4 }; /* looking further down would cost more than it could save */

typedef struct {
    uint64_t position, history;
} Hashes;

/* Finds the expanded node with these hashes, `plies` below the one that `game_node` is at. */
static TreeNode *find_descendant(const Tree *tree, TreeNode *node, Node *game_node, int plies,
                                 Hashes wanted) {
    if (!plies)
        return node_hash(game_node) == wanted.position &&
                       node_history_hash(game_node) == wanted.history
                   ? node
                   : NULL;
    Branch branch = branch_of(tree, node);
    TreeNode *best = NULL; /* the most visited, since transpositions may give several */
    node_prepare(game_node);
    for (TreeNode *child = branch.children; child < branch.children + branch.count; child++) {
        if (!LOAD(child->child_count)) continue;
        node_play(game_node, child->move);
        TreeNode *found = find_descendant(tree, child, game_node, plies - 1, wanted);
        node_undo(game_node);
        if (found && (!best || LOAD(found->visits) > LOAD(best->visits))) best = found;
    }
    return best;
}

static void move_nodes(Tree *tree, size_t to, size_t from, size_t count) {
    memmove(tree->nodes + to, tree->nodes + from, count * sizeof(TreeNode));
    if (has_guide(tree)) memmove(tree->stats + to, tree->stats + from, count * sizeof(GuideStats));
}

/* Makes a node the root. Its subtree is copied breadth first to the free end of the memory, and
 * then slid to the front. What does not fit there is the deepest part, and is pruned. */
static void keep_subtree(Tree *tree, const TreeNode *root) {
    uint32_t start = LOAD(tree->used), copied = 1;
    uint32_t most =
        (uint32_t)min_int64(tree->capacity - start, tree->room / 2 + LOAD(root->child_count) + 1u);
    move_nodes(tree, start, (size_t)(root - tree->nodes), 1);
    for (uint32_t i = 0; i < copied; i++) {
        TreeNode *node = tree->nodes + start + i;
        uint32_t count = LOAD(node->child_count);
        if (!count) continue;
        if (copied + count > most) count = 0;
        move_nodes(tree, start + copied, LOAD(node->first_child), count);
        STORE(node->first_child, count ? copied : 0);
        STORE(node->child_count, (uint16_t)count);
        copied += count;
    }
    move_nodes(tree, 0, start, copied);
    STORE(tree->used, copied);
    ASSERT(LOAD(tree->nodes->child_count));
}

/* Readies a tree for a search of `state`. `scratch` is any node that may be overwritten. */
static void set_root(Tree *tree, const State *state, const kr_player *player, Node *scratch) {
    int plies = tree->has_root ? state_view(state).plies - state_view(&tree->root).plies : 0;
    const TreeNode *found = NULL;
    if (player->reuse && within(plies, 1, MAX_REUSE_PLIES)) {
        NodeOptions options = node_options(player, TRACK_CELLS);
        node_load(scratch, state, options);
        Hashes wanted = {node_hash(scratch), node_history_hash(scratch)};
        node_load(scratch, &tree->root, options);
        found = find_descendant(tree, tree->nodes, scratch, plies, wanted);
    }
    if (found)
        keep_subtree(tree, found);
    else
        tree_clear(tree, state_view(state).to_move);
    tree->root = *state;
    tree->has_root = true;
}
