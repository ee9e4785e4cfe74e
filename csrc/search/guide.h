/* What guides a playout. A move has two traits, and its chance is in proportion to the product of
 * their weights.
 *
 * A family that defines GUIDES_PLAYOUTS has TRAITS, LONGEST_PLAYOUT, and:
 *
 *   Traits node_traits(const Node *, int32_t move)      each below TRAITS
 *   int node_play_out_by(const Node *, const float *weights, Random *, Transcript *)
 *
 * The second gives the winner. Its turns alternate, and its moves are numbered below MAX_MOVES. */
#pragma once

#include "base/api.h"

typedef struct {
    int16_t shape, tactics;
} Traits;

KR_INLINE float weight_of(const float *weights, Traits traits) {
    return weights[traits.shape] * weights[traits.tactics];
}
