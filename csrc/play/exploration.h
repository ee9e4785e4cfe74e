/* Self-play for data sets: the random moves that override a search's, and each search's policy. */
#pragma once

#include "games/observation.h"
#include "search/searcher.h"

/* Draws as NumPy's Generator.integers(bound) does, by Lemire's method. */
static uint32_t generator_below(kr_generator *generator, uint32_t bound) {
    if (bound == 1) return 0;
    for (;;) {
        uint64_t product = (uint64_t)generator->next_uint32(generator->state) * bound;
        if ((uint32_t)product >= -bound % bound) return (uint32_t)(product >> 32);
    }
}

static int compare_actions(const void *a, const void *b) {
    return *(const int32_t *)a - *(const int32_t *)b;
}

/* Gives `best`, or with a chance of `epsilon` the move of any legal action. */
static int32_t explored_move(const State *state, int32_t best, double epsilon,
                             kr_generator *generator) {
    if (!(epsilon > 0 && generator->next_double(generator->state) < epsilon)) return best;
    const Game *game = (const Game *)state_game(state);
    int32_t moves[MAX_MOVES];
    int count = state_moves(state, moves), rank = (int)generator_below(generator, (uint32_t)count);
    for (int i = 0; i < count; i++) moves[i] = move_action(game, moves[i]);
    qsort(moves, (size_t)count, sizeof *moves, compare_actions);
    return action_move(state, moves[rank]);
}

/* Writes the policy of the search that has just made `choice`, into a row of zeros. The player's
 * own epsilon must be 0. */
KR_NOINLINE void write_policy(const kr_searcher *searcher, const State *state,
                              const kr_choice *choice, float *policy) {
    const Game *game = (const Game *)state_game(state);
    int best = move_action(game, choice->move);
    if (searcher->player.method == KR_RANDOM) {
        int32_t moves[MAX_MOVES];
        int count = state_moves(state, moves);
        for (int i = 0; i < count; i++) policy[move_action(game, moves[i])] = (float)(1.0 / count);
        return;
    }
    const Tree *tree = searcher->mcts ? &searcher->mcts->tree : NULL;
    Branch root = tree ? branch_of(tree, tree->nodes) : (Branch){0};
    /* A proof ends a search before the visits can gather on the move that it found. */
    if (root.count && LOAD(best_child(root)->visits) && abs(choice->score) <= KR_MAX_SCORE) {
        double total = 0;
        for (int i = 0; i < root.count; i++) total += LOAD(root.children[i].visits);
        for (TreeNode *child = root.children; child < root.children + root.count; child++)
            policy[move_action(game, child->move)] = (float)(LOAD(child->visits) / total);
    } else {
        policy[best] = 1;
    }
}
