/* The game's own fixed evaluation, which serves a player that has no model. */
#pragma once

#include "eval/evaluator.h"

DECLARE_EVALUATOR(heuristic);

enum { heuristic_applies = true };

static const kr_model HEURISTIC_MODEL = {.kind = "heuristic", .tracking = TRACK_HEURISTIC};

struct heuristic_evaluator {
    char unused;
};

static int heuristic_init(struct heuristic_evaluator *self, const kr_model *model,
                          const kr_game *game) {
    (void)self, (void)model, (void)game;
    return KR_OK;
}

KR_INLINE int32_t heuristic_value(struct heuristic_evaluator *self, Node *node) {
    (void)self;
    return node_heuristic(node);
}

WITHOUT_ACCUMULATOR(heuristic)
WITHOUT_POLICY(heuristic)
