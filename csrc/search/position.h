/* The position that a search moves back and forth from its root, with its evaluator in step. */
#pragma once

#include "base/pages.h"
#include "eval/dispatch.h"
#include "eval/recount.h"

/* A node may be aligned to a cache line, so whatever holds one comes from aligned_new. */
typedef struct {
    int ply; /* from the root */
    Evaluator evaluator;
    Node node;
    Recount *recount; /* NULL without asserts */
} Position;

/* `position` must be zeroed, and needs position_destroy even after a failure. */
static int position_init(Position *position, const kr_game *game, const kr_player *player) {
    if (ASSERTS_ON) {
        if (!(position->recount = aligned_new(sizeof(Recount)))) return KR_NO_MEMORY;
        int status = evaluator_init(&position->recount->evaluator, player->model, game);
        if (status != KR_OK) return status;
    }
    return evaluator_init(&position->evaluator, player->model, game);
}

static void position_destroy(Position *position) {
    evaluator_destroy(&position->evaluator);
    if (ASSERTS_ON && position->recount) evaluator_destroy(&position->recount->evaluator);
    aligned_free(position->recount);
}

static int64_t memory_limit(const kr_player *player) {
    return player->memory ? player->memory : INT64_MAX;
}

static void position_load(Position *position, const State *state, const kr_player *player) {
    Tracking tracking = position->evaluator.model->tracking;
    if (player->method == KR_PLAYOUT_MCTS || player->method == KR_BATCHED_MCTS)
        tracking = TRACK_CELLS;
    if (player->method == KR_LOOKUP && tracking == TRACK_CELLS) tracking = TRACK_NOTHING;
    NodeOptions options = node_options(player, tracking);
    if (ASSERTS_ON) position->recount->root = *state, position->recount->options = options;
    node_load(&position->node, state, options);
    position->ply = 0;
    evaluator_reset(&position->evaluator, &position->node);
}

KR_INLINE void position_play(Position *position, int32_t move) {
    ASSERT(position->ply < KR_MAX_PLY);
    if (ASSERTS_ON) position->recount->moves[position->ply] = move;
    evaluator_prepare(&position->evaluator, &position->node);
    node_play(&position->node, move);
    evaluator_push(&position->evaluator, &position->node);
    position->ply++;
}

KR_INLINE void position_undo(Position *position) {
    ASSERT(position->ply > 0);
    position->ply--;
    evaluator_pop(&position->evaluator);
    node_undo(&position->node);
}

/* The static evaluation, for the side to move. */
KR_INLINE int32_t position_value(Position *position) {
    int32_t value = evaluator_value(&position->evaluator, &position->node);
    if (ASSERTS_ON) recount_value(position->recount, &position->node, position->ply, value);
    return clamp_int(value, -KR_MAX_SCORE, KR_MAX_SCORE);
}

KR_INLINE PolicyMeaning policy_meaning(const Position *position) {
    return position->evaluator.model->policy;
}

KR_NOINLINE void position_policy(Position *position, const int32_t *moves, int count,
                                 int32_t *scores) {
    evaluator_policy(&position->evaluator, &position->node, moves, count, scores);
}

/* The score of a terminal position, for the side to move. */
KR_NOINLINE int32_t position_result(Position *position) {
    int32_t result = node_result(&position->node, position->ply);
    return result == USE_EVALUATOR ? position_value(position) : result;
}
