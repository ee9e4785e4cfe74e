/* Tree searches of many games at once that pause at their leaves, so that the caller can evaluate
 * them in one batch. kinrow.h describes the calls. */
#pragma once

#include "games/observation.h"
#include "search/mcts/pausing.h"
#include "search/mcts/reuse.h"

enum { MAX_BURST = 512 }; /* simulations of one tree in one call, which keeps the call brief */

static const float LOGIT_LIMIT = 1e4f; /* so that an infinite logit still gives a softmax */

struct kr_mcts_batch {
    Handle handle;
    kr_player player;
    int tree_count, leaves_a_tree, paused_count;
    BatchedTree *trees;
    PausedSimulation *paused;
    Position position; /* it serves each tree in turn */
};

static void batch_free(kr_mcts_batch *batch) {
    for (int i = 0; batch->trees && i < batch->tree_count; i++) tree_destroy(&batch->trees[i].tree);
    position_destroy(&batch->position);
    free(batch->trees);
    free(batch->paused);
    aligned_free(batch);
}

static int batch_new(const kr_game *game, const kr_player *player, int tree_count,
                     int leaves_a_tree, kr_mcts_batch **out) {
    if (player->method != KR_BATCHED_MCTS || player->model || player->threads != 1 ||
        uses_tree_guide(player) || !within(player->nodes, 1, INT32_MAX / 2) || player->memory < 0 ||
        player->scale < 1 || !within(tree_count, 1, KR_MAX_TREES) ||
        !within(leaves_a_tree, 1, KR_MAX_LEAVES))
        return KR_BAD_ARGUMENT;
    kr_mcts_batch *batch = aligned_new(sizeof *batch);
    if (!batch) return KR_NO_MEMORY;
    batch->handle = (Handle){game->family, game};
    batch->player = *player;
    batch->tree_count = tree_count, batch->leaves_a_tree = leaves_a_tree;
    batch->trees = calloc((size_t)tree_count, sizeof *batch->trees);
    batch->paused = malloc((size_t)tree_count * (size_t)leaves_a_tree * sizeof *batch->paused);
    bool ready = batch->trees && batch->paused;
    for (int i = 0; ready && i < tree_count; i++)
        ready = tree_init(&batch->trees[i].tree, game, player, BY_HEADS, leaves_a_tree > 1);
    int status = ready ? position_init(&batch->position, game, player) : KR_NO_MEMORY;
    if (status == KR_OK)
        *out = batch;
    else
        batch_free(batch);
    return status;
}

static int batch_start(kr_mcts_batch *batch, int number, const kr_state *state, uint64_t seed) {
    if (!within(number, 0, batch->tree_count - 1) || batch->paused_count) return KR_BAD_ARGUMENT;
    if (game_over((const State *)state)) return KR_GAME_OVER;
    BatchedTree *own = &batch->trees[number];
    set_root(&own->tree, (const State *)state, &batch->player, &batch->position.node);
    own->random = random_stream(seed, 0);
    own->simulations = 0;
    own->deepest = 1;
    own->halted = false;
    return KR_OK;
}

static bool is_searching(const kr_mcts_batch *batch, const BatchedTree *own) {
    return own->tree.has_root && !own->halted && own->simulations < batch->player.nodes &&
           !LOAD(own->tree.nodes->proof);
}

static int batch_searching(const kr_mcts_batch *batch) {
    int count = 0;
    for (int i = 0; i < batch->tree_count; i++) count += is_searching(batch, &batch->trees[i]);
    return count;
}

static void batch_halt(kr_mcts_batch *batch) {
    for (int i = 0; i < batch->tree_count; i++) batch->trees[i].halted = true;
}

static int child_action(const kr_mcts_batch *batch, Branch branch, int child) {
    return move_action((const Game *)batch->handle.game, branch.children[child].move);
}

/* Writes the row of the simulation that has just paused. */
static void describe_leaf(kr_mcts_batch *batch, int8_t *observations, int8_t *masks) {
    const kr_game *game = batch->handle.game;
    Node *node = &batch->position.node;
    size_t row = (size_t)batch->paused_count;
    Branch branch = batch->paused[row].branch;
    int32_t moves[MAX_MOVES];
    node_prepare(node);
    int count = branch.count ? branch.count : node_moves(node, moves);
    for (int i = 0; i < branch.count; i++) moves[i] = branch.children[i].move;
    node_observe(game, node, observations + row * observation_size(game));
    mask_moves(game, moves, count, masks + row * (size_t)game->info.actions);
}

static int batch_collect(kr_mcts_batch *batch, int8_t *observations, int8_t *masks) {
    if (batch->paused_count) return KR_BAD_ARGUMENT;
    Position *position = &batch->position;
    for (BatchedTree *own = batch->trees; own < batch->trees + batch->tree_count; own++) {
        if (!is_searching(batch, own)) continue;
        position_load(position, &own->tree.root, &batch->player);
        int end = batch->paused_count + batch->leaves_a_tree;
        for (int i = 0; i < MAX_BURST && batch->paused_count < end && is_searching(batch, own);
             i++) {
            Progress progress =
                begin_simulation(own, position, NULL, &batch->paused[batch->paused_count]);
            if (progress == PAUSED) {
                describe_leaf(batch, observations, masks);
                batch->paused_count++;
            }
            return_to_root(position);
            if (progress == COLLIDED) break;
        }
    }
    return batch->paused_count;
}

KR_INLINE float clamp_float(float x, float limit) {
    return x < -limit ? -limit : x > limit ? limit : x;
}

static bool has_nan(const kr_mcts_batch *batch, const float *logits, const float *values) {
    bool found = false;
    for (int row = 0; row < batch->paused_count; row++) {
        Branch branch = batch->paused[row].branch;
        found |= isnan(values[row]);
        for (int i = 0; i < branch.count; i++)
            found |= isnan(logits[child_action(batch, branch, i)]);
        logits += batch->handle.game->info.actions;
    }
    return found;
}

static int batch_resume(kr_mcts_batch *batch, int count, const float *logits, const float *values) {
    if (count != batch->paused_count || has_nan(batch, logits, values)) return KR_BAD_ARGUMENT;
    for (int row = 0; row < count; row++, logits += batch->handle.game->info.actions) {
        const PausedSimulation *paused = &batch->paused[row];
        Branch branch = paused->branch;
        ByChild own_logits;
        pad_with_zeros(&own_logits, branch.count);
        for (int i = 0; i < branch.count; i++)
            own_logits.of[i] = clamp_float(logits[child_action(batch, branch, i)], LOGIT_LIMIT);
        finish_simulation(paused, &own_logits, clamp_float(values[row], 1));
    }
    batch->paused_count = 0;
    return KR_OK;
}

static int batch_result(const kr_mcts_batch *batch, int number, kr_choice *choice,
                        uint32_t *visits) {
    if (!within(number, 0, batch->tree_count - 1)) return KR_BAD_ARGUMENT;
    const BatchedTree *own = &batch->trees[number];
    if (!own->tree.has_root || !branch_of(&own->tree, own->tree.nodes).count)
        return KR_BAD_ARGUMENT;
    *choice = (kr_choice){.depth = own->deepest, .nodes = own->simulations};
    report_tree(&own->tree, batch->player.scale, choice);
    count_visits(&own->tree, batch->handle.game, visits);
    return KR_OK;
}
