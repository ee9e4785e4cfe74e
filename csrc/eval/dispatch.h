/* An evaluator of any kind. Each call is a test of the kind and then that kind's code inlined, and
 * the test never changes within a search, so it is always predicted. */
#pragma once

#include <string.h>

#include "eval/kinds.h"

#define KIND_NUMBER(name) name##_kind,
#define KIND_MEMBER(name) struct name##_evaluator name;

typedef struct {
    enum { KR_EVALUATORS(KIND_NUMBER) } kind;
    const kr_model *model;
    union {
        KR_EVALUATORS(KIND_MEMBER)
    };
} Evaluator;

/* Runs CALL(name), which each function below defines, for the kind of `evaluator`. */
#define IF_KIND(name)                                                                              \
    if (name##_applies && evaluator->kind == name##_kind)                                          \
        CALL(name);                                                                                \
    else
#define DISPATCH KR_EVALUATORS(IF_KIND) __builtin_unreachable()

/* `evaluator` must be zeroed, and needs evaluator_destroy even after a failure. */
static int evaluator_init(Evaluator *evaluator, const kr_model *model, const kr_game *game) {
    if (!model) model = &HEURISTIC_MODEL;
#define INIT(name)                                                                                 \
    if (name##_applies && !strcmp(model->kind, #name)) {                                           \
        evaluator->kind = name##_kind;                                                             \
        evaluator->model = model;                                                                  \
        return name##_init(&evaluator->name, model, game);                                         \
    }
    KR_EVALUATORS(INIT)
#undef INIT
    return KR_BAD_ARGUMENT;
}

static void evaluator_destroy(Evaluator *evaluator) {
#define CALL(name) name##_destroy(&evaluator->name)
    if (evaluator->model) {
        DISPATCH;
    }
#undef CALL
}

static void evaluator_reset(Evaluator *evaluator, Node *node) {
#define CALL(name) name##_reset(&evaluator->name, node)
    DISPATCH;
#undef CALL
}

KR_INLINE void evaluator_prepare(Evaluator *evaluator, Node *node) {
#define CALL(name) name##_prepare(&evaluator->name, node)
    DISPATCH;
#undef CALL
}

KR_INLINE void evaluator_push(Evaluator *evaluator, Node *node) {
#define CALL(name) name##_push(&evaluator->name, node)
    DISPATCH;
#undef CALL
}

KR_INLINE void evaluator_pop(Evaluator *evaluator) {
#define CALL(name) name##_pop(&evaluator->name)
    DISPATCH;
#undef CALL
}

KR_INLINE int32_t evaluator_value(Evaluator *evaluator, Node *node) {
#define CALL(name) return name##_value(&evaluator->name, node)
    DISPATCH;
#undef CALL
}

KR_INLINE void evaluator_policy(Evaluator *evaluator, Node *node, const int32_t *moves, int count,
                                int32_t *scores) {
#define CALL(name) name##_policy(&evaluator->name, node, moves, count, scores)
    DISPATCH;
#undef CALL
}
