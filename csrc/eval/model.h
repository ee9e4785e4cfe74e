/* What every kind of model begins with: all that a search may know of it. */
#pragma once

#include "games/types.h"

/* A policy is a score for each move, of which the highest is the best. */
typedef enum {
    NO_POLICY,
    LOGITS,       /* of the chance that the move is best; cheap enough to order moves by */
    ACTION_VALUES /* on the scale of the value, which is their maximum: a ply of look-ahead */
} PolicyMeaning;

struct kr_model {
    const char *kind; /* the name of its folder in eval/ */
    void (*free)(kr_model *model);
    Tracking tracking;
    bool has_float_sums; /* so that a recount may differ from an update by rounding */
    PolicyMeaning policy;
    int32_t policy_unit;   /* the score of a logit or an output of 1 */
    int policy_activation; /* turns action values into what a softmax draws by */
};
