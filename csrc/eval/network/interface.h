/* The C interface of the `network` model, which is a multilayer perceptron. */
#pragma once

#include "kinrow.h"

enum {
    KR_MAX_LAYERS = 8,      /* after the inputs */
    KR_MAX_UNITS = 1024,    /* in a layer */
    KR_NETWORK_UNIT = 16384 /* the score of an output whose weighted sum is 1 */
};

/* The first layer is a sum of rows: a bias, a row for each stone, and one for each time that a
 * feature is present. Row 0 is the bias, row 2 * cell + content a stone's, and the features follow,
 * numbered as if the first player were to move. */
typedef struct {
    int32_t cell_count, feature_count; /* the game's features, or 0 */
    int32_t layer_count;               /* at least 2 */
    int32_t units[KR_MAX_LAYERS];
    int32_t activation;        /* of the hidden layers */
    int32_t output_activation; /* only a softmax needs it: scores are the weighted sums */
    int32_t has_action_values; /* an output for each move, not one for the position */
} kr_network_spec;

/* `weights` has one set for each side to move. In a set, each layer has its bias and then a row for
 * each input. Everything is copied. */
int kr_network_new(const kr_network_spec *spec, const float *weights, int64_t weight_count,
                   kr_model **model);
