/* Self-play with a residual network, and what its training needs: their part of the C interface. */
#pragma once

#include "kinrow.h"

typedef struct {
    int32_t gumbel;           /* at the root; otherwise PUCT with noise */
    int32_t simulations;      /* beside the one that evaluates the root */
    int32_t fast_simulations; /* for a move that is not to be learnt from */
    double full_share;        /* of the moves, which get all the simulations */
    double decided_share;     /* the same, while the game seems decided */
    double epsilon;           /* the chance of a random move, once the search has been made */
    float temperature;        /* divides the root's logits */
    int32_t candidates;       /* Gumbel: the moves that it draws */
    float value_scale;        /* Gumbel: how far values move the policy */
    float noise;              /* PUCT: the share of the priors that is noise */
    int32_t sampled_plies;    /* PUCT: until this ply, a move is drawn by its visits */
    int32_t game_options[KR_GAME_OPTIONS];
} kr_self_play;

/* Of `games`, it fills the plies, seeds, moves, from_search and policies. All begin as zeros. */
typedef struct {
    const kr_records *games;
    float *values;    /* as moves: the search's, for the mover */
    int8_t *examples; /* as moves: 1 if it had a full search, without which it has no policy */
    int64_t *counts;  /* [2]: leaves that needed an evaluation, and those not in the cache */
} kr_self_play_records;

/* A row for each position. */
typedef struct {
    int8_t *inputs; /* [cell][input] */
    int8_t *legal;  /* [actions] */
    int8_t *owners; /* [cell], at the game's end: 1 the side to move, -1 the other, or 0 */
} kr_examples;

/* A 3x3 convolution of [position][row][column][channel], with filters as kr_resnet has them. */
typedef struct {
    int32_t count, width, height, inputs, outputs;
    const float *in, *filters;
    const float *biases;   /* [position][output] */
    const float *residual; /* added too; may be NULL */
    const float *gate;     /* the output is 0 wherever this is not positive; NULL for ReLU */
    float *out;
} kr_convolution;

typedef struct {
    int (*input_count)(const kr_game *game, int features);
    int (*encode)(const kr_state *state, int features, int8_t *inputs);
    /* With no symmetry and no cache. `values` are [count][2], the result and the margin. `owners`
     * are [count][cell], before their tanh. */
    int (*predict)(const kr_game *game, const kr_model *model, const int8_t *inputs, int32_t count,
                   float *logits, float *values, float *owners);
    /* A game depends on the batch's seed and its own number alone. */
    int (*self_play)(const kr_game *game, const kr_model *model, const kr_self_play *settings,
                     const kr_batch *batch, const kr_stop *stop,
                     const kr_self_play_records *records);
    /* Of the positions before the wanted moves. */
    int (*examples)(const kr_game *game, int features, const kr_transcripts *games,
                    const kr_examples *examples);
    int (*convolve)(const kr_game *game, const kr_convolution *layer);
    /* Takes the gradient by the layer's sums in `out`, and gives that by its filters. */
    int (*filter_gradient)(const kr_game *game, const kr_convolution *layer, float *gradient);
} kr_alphazero;

const kr_alphazero *kr_alphazero_of(const kr_game *game); /* for its family and code path */
