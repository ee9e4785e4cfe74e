/* A player that moves by Monte Carlo tree search. Its threads grow one tree. */
#pragma once

#include <sched.h>

#include "base/threads.h"
#include "search/mcts/leaves.h"
#include "search/mcts/reuse.h"
#include "search/mcts/variations.h"

typedef struct {
    kr_player player;
    Tree tree;
    ThreadPool pool;
    TreeThread threads[];
} Mcts;

static const double SHOWING_SECONDS = 0.05; /* between two updates of the variations */

/* Whether the most visited move would stay so even if another got all the time that is left. */
static bool is_settled(const TreeThread *thread) {
    if (!thread->budget.deadline) return false;
    Branch root = branch_of(thread->tree, thread->tree->nodes);
    int32_t most = 0, next = 0;
    for (const TreeNode *child = root.children; child < root.children + root.count; child++) {
        int32_t visits = LOAD(child->proof) == PROVEN_LOSS ? 0 : (int32_t)LOAD(child->visits);
        next = max_int(next, min_int(most, visits));
        most = max_int(most, visits);
    }
    double now = clock_seconds();
    double left = thread->budget.deadline - now, spent = now - thread->budget.started;
    return (most - next) * spent > (double)thread->budget.nodes * thread->player->threads * left;
}

/* Every thread tries at least one simulation, so the root is always expanded. */
static void grow_tree(void *item) {
    TreeThread *thread = item;
    const TreeNode *root = thread->tree->nodes;
    Budget *budget = &thread->budget;
    double next_showing = 0;
    do {
        if (simulate(thread))
            budget->nodes++;
        else
            sched_yield(); /* in case the thread that holds the leaf is waiting for this core */
        budget_poll(budget);
        if (budget->variations && clock_seconds() >= next_showing) {
            show_tree_variations(thread->tree, thread->player->scale, thread->deepest,
                                 budget->variations);
            next_showing = clock_seconds() + SHOWING_SECONDS;
        }
        /* Only a guide's simulations are slow enough to be worth this check each time. */
        bool checks = has_guide(thread->tree) || (budget->target && budget->nodes % 32 == 0);
        if (checks && budget->nodes && is_settled(thread)) break;
    } while (!budget->halted && !LOAD(root->proof) && LOAD(root->visits) < INT32_MAX);
}

static void mcts_free(Mcts *mcts) {
    for (int i = 0; i < mcts->player.threads; i++) position_destroy(&mcts->threads[i].position);
    tree_destroy(&mcts->tree);
    aligned_free(mcts);
}

static int mcts_new(const kr_game *game, const kr_player *player, Mcts **out) {
    Mcts *mcts = aligned_new(sizeof *mcts + (size_t)player->threads * sizeof(TreeThread));
    if (!mcts) return KR_NO_MEMORY;
    mcts->player = *player;
    pool_init(&mcts->pool, grow_tree, mcts->threads, sizeof(TreeThread), player->threads);
    LeafEvaluation evaluation = player->method == KR_PLAYOUT_MCTS                  ? BY_PLAYOUT
                                : player->model && player->model->policy == LOGITS ? BY_HEADS
                                                                                   : BY_CHILDREN;
    int status = tree_init(&mcts->tree, game, player, evaluation, player->threads > 1)
                     ? KR_OK
                     : KR_NO_MEMORY;
    for (int i = 0; i < player->threads && status == KR_OK; i++) {
        mcts->threads[i].tree = &mcts->tree;
        mcts->threads[i].player = &mcts->player;
        status = position_init(&mcts->threads[i].position, game, player);
    }
    if (status == KR_OK)
        *out = mcts;
    else
        mcts_free(mcts);
    return status;
}

static void mcts_search(Mcts *mcts, const State *state, Budget budget, Random *random,
                        kr_choice *choice) {
    const kr_player *player = &mcts->player;
    set_root(&mcts->tree, state, player, &mcts->threads->position.node);
    for (TreeThread *thread = mcts->threads; thread < mcts->threads + player->threads; thread++) {
        thread->budget = budget;
        if (thread != mcts->threads) thread->budget.variations = NULL;
        thread->random = random_stream(random_bits(random), 0);
        thread->deepest = 1;
        if (has_guide(&mcts->tree)) guide_reset(&thread->guide);
        position_load(&thread->position, state, player);
    }
    pool_run(&mcts->pool);
    pool_join(&mcts->pool);

    ASSERT(!LOAD(mcts->tree.nodes->virtual_losses));
    report_tree(&mcts->tree, player->scale, choice);
    for (int i = 0; i < player->threads; i++) {
        choice->nodes += mcts->threads[i].budget.nodes;
        choice->depth = max_int(choice->depth, mcts->threads[i].deepest);
    }
    choice->helper_nodes = choice->nodes - mcts->threads->budget.nodes;
    if (budget.variations)
        show_tree_variations(&mcts->tree, player->scale, choice->depth, budget.variations);
}
