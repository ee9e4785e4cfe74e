/* The best moves of a tree search, each with its own line. */
#pragma once

#include "search/mcts/tree.h"
#include "search/variations.h"

/* In the order in which the search would choose them. Other threads may be growing the tree. */
static void show_tree_variations(const Tree *tree, int32_t scale, int depth,
                                 kr_variations *variations) {
    Branch root = branch_of(tree, tree->nodes);
    bool shown[MAX_MOVES] = {false};
    int count = 0;
    kr_choice *lines = variations_open(variations);
    for (; count < variations_wanted(variations, root.count); count++) {
        TreeNode *best = count ? NULL : best_child(root);
        for (TreeNode *child = root.children; count && child < root.children + root.count; child++)
            if (!shown[child - root.children] && (LOAD(child->visits) || LOAD(child->proof)) &&
                (!best || is_better_move(child, best)))
                best = child;
        if (!best) break;
        shown[best - root.children] = true;
        lines[count] = (kr_choice){
            .depth = depth, .nodes = LOAD(tree->nodes->visits), .visits = LOAD(best->visits)};
        report_move(tree, best, scale, &lines[count]);
    }
    variations_close(variations, count);
}
