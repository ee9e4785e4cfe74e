/* One move of self-play: how its search begins, and what is recorded when it ends. */
#pragma once

#include "eval/resnet/inference.h"
#include "search/mcts/gumbel.h"
#include "search/mcts/noise.h"
#include "search/mcts/pausing.h"
#include "training/alphazero/interface.h"

/* A game seems decided after so many plies in a row whose values are beyond this. */
enum { DECIDED_PLIES = 4 };
static const float DECIDED_VALUE = 0.9f;

/* A game in progress. */
typedef struct {
    Position position;
    State *state;
    int64_t index; /* in the batch; -1 once no game is left for this slot */
    int decided_plies;
    bool is_full;
    int simulations; /* that this search is to make, with the root's */
    BatchedTree search;
    PausedSimulation paused;
    Query query;
    Gumbel gumbel;
} Slot;

KR_INLINE Branch root_branch(Slot *slot) {
    return branch_of(&slot->search.tree, slot->search.tree.nodes);
}

static void begin_move(Slot *slot, const kr_self_play *settings, const kr_player *player) {
    double share = slot->decided_plies < DECIDED_PLIES ? 1 : settings->decided_share;
    slot->is_full = random_chance(&slot->search.random, share * settings->full_share);
    slot->simulations = 1 + (slot->is_full ? settings->simulations : settings->fast_simulations);
    slot->search.simulations = 0;
    tree_clear(&slot->search.tree, state_view(slot->state).to_move);
    position_load(&slot->position, slot->state, player);
}

/* The root has just been evaluated. */
static void explore_root(Slot *slot, const kr_self_play *settings, float value) {
    Branch root = root_branch(slot);
    Random *random = &slot->search.random;
    slot->gumbel.value_scale = settings->value_scale, slot->gumbel.root_value = value;
    if (settings->gumbel)
        gumbel_start(&slot->gumbel, root, settings->candidates, slot->simulations - 1, random);
    else if (slot->is_full)
        add_dirichlet_noise(root, settings->noise, random);
    if (root.count == 1) slot->simulations = 2; /* a forced move needs only a value */
}

/* Ends the paused simulation with its leaf's evaluation. */
static void resume_move(Slot *slot, const kr_self_play *settings, const Inference *inference,
                        const Evaluation *evaluation) {
    Branch branch = slot->paused.branch;
    bool at_root = slot->paused.path.length == 1;
    float sharpness = at_root && slot->is_full ? 1 / settings->temperature : 1;
    ByChild logits;
    pad_with_zeros(&logits, branch.count);
    for (int i = 0; i < branch.count; i++)
        logits.of[i] =
            sharpness * move_logit(inference, &slot->query, evaluation, branch.children[i].move);
    finish_simulation(&slot->paused, &logits, evaluation->value);
    if (at_root) explore_root(slot, settings, evaluation->value);
}

/* The moves that keep a proven result share the policy. In a lost position none is better. */
static void proven_policy(Branch root, Proof result, float *policy) {
    float total = 0;
    for (int i = 0; i < root.count; i++)
        total += policy[i] = result != PROVEN_LOSS && LOAD(root.children[i].proof) == result;
    for (int i = 0; total > 0 && i < root.count; i++) policy[i] /= total;
}

/* Gives the search's move, with its policy by child and its value. */
static TreeNode *conclude_search(Slot *slot, const kr_self_play *settings, float *policy,
                                 float *value) {
    Branch root = root_branch(slot);
    if (LOAD(root.parent->proof)) {
        TreeNode *best = root.children;
        for (TreeNode *child = best; child < root.children + root.count; child++)
            if (LOAD(child->proof) > LOAD(best->proof)) best = child;
        proven_policy(root, LOAD(best->proof), policy);
        *value = tree_value(best);
        return best;
    }
    if (settings->gumbel) {
        *value = improved_policy(&slot->gumbel, root, policy);
        return gumbel_choice(&slot->gumbel, root);
    }
    *value = visit_policy(root, policy);
    return state_view(slot->state).plies < settings->sampled_plies
               ? draw_child(root, policy, &slot->search.random)
               : best_child(root);
}

/* Records the search that has ended, and plays a move. */
static void finish_move(Slot *slot, const kr_self_play *settings,
                        const kr_self_play_records *records) {
    const kr_game *game = state_game(slot->state);
    int64_t place = slot->index * game->info.max_plies + state_view(slot->state).plies;
    float policy[MAX_MOVES], value;
    int32_t chosen = conclude_search(slot, settings, policy, &value)->move, move = chosen;
    if (random_chance(&slot->search.random, settings->epsilon))
        move = state_random_move(slot->state, &slot->search.random, KR_CAREFUL);

    Branch root = root_branch(slot);
    float *row = records->games->policies + place * game->info.actions;
    for (int i = 0; slot->is_full && i < root.count; i++)
        row[move_action((const Game *)game, root.children[i].move)] = policy[i];
    records->games->moves[place] = move;
    records->games->from_search[place] = move == chosen;
    records->values[place] = value;
    records->examples[place] = slot->is_full;
    slot->decided_plies = fabsf(value) > DECIDED_VALUE ? slot->decided_plies + 1 : 0;
    ASSERT(!state_refusal(slot->state, move));
    state_play(slot->state, move);
}
