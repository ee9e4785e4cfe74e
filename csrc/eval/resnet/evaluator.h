/* A residual network in a search. It has a value head and a policy head. */
#pragma once

#include <math.h>

#include "eval/evaluator.h"
#include "eval/resnet/inference.h"

DECLARE_EVALUATOR(resnet);

enum { resnet_applies = true };

struct resnet_evaluator {
    Inference inference;
    Query query;
    const Evaluation *current; /* NULL until this position has been evaluated */
};

static int resnet_init(struct resnet_evaluator *self, const kr_model *model, const kr_game *game) {
    return inference_init(&self->inference, model, game, 1);
}

static void resnet_destroy(struct resnet_evaluator *self) { inference_destroy(&self->inference); }

KR_INLINE void resnet_pop(struct resnet_evaluator *self) { self->current = NULL; }
KR_INLINE void resnet_push(struct resnet_evaluator *self, Node *node) {
    (void)node, self->current = NULL;
}
KR_INLINE void resnet_reset(struct resnet_evaluator *self, Node *node) { resnet_push(self, node); }

static const Evaluation *resnet_evaluate(struct resnet_evaluator *self, Node *node) {
    if (!self->current) self->current = inference_ask(&self->inference, node, &self->query);
    if (self->current) return self->current;
    inference_run(&self->inference);
    return self->current = inference_answer(&self->inference, &self->query);
}

KR_NOINLINE int32_t resnet_value(struct resnet_evaluator *self, Node *node) {
    return (int32_t)(KR_RESNET_SCALE * atanhf(resnet_evaluate(self, node)->value));
}

KR_NOINLINE void resnet_policy(struct resnet_evaluator *self, Node *node, const int32_t *moves,
                               int count, int32_t *scores) {
    const Evaluation *evaluation = resnet_evaluate(self, node);
    for (int i = 0; i < count; i++)
        scores[i] = (int32_t)(RESNET_LOGIT_UNIT *
                              move_logit(&self->inference, &self->query, evaluation, moves[i]));
}

WITHOUT_PREPARE(resnet)
