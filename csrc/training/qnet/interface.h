/* Q-learning that updates a network after every move: its part of the C interface. */
#pragma once

#include "eval/network/interface.h"

enum { KR_MAX_INPUT_PLANES = 2 };

/* A network of one hidden layer. Its inputs are a 1 for the bias, the planes, and any side to move.
 *
 * A set of weights has a row for each input, and then a row for each output. An input's row has a
 * weight for each hidden unit, padded with zeros to a multiple of 8. An output's has the same, and
 * 8 more of which the first is its bias. Each row is followed by its lag: see network.h. */
typedef struct {
    int32_t plane_count;
    /* Twice each input, by side to move, plane and what the cell holds. */
    int8_t planes[2][KR_MAX_INPUT_PLANES][3];
    int32_t has_side_input; /* 1 for the first player and -1 for the second */
    int32_t hidden_units, activation, output_activation;
    int32_t set_count; /* 2 for a set of weights for each side to move */
} kr_qnet_spec;

typedef struct {
    float rate, momentum;
    float step_size;              /* how far a target moves from the old Q towards the return */
    int32_t adds_reward;          /* the last target is Q + step_size x reward instead */
    double softmax, softmax_rise; /* the inverse temperature in game 0, and its rise in each game */
    int64_t colour_games;         /* against an opponent, the games in a row with one colour */
} kr_qnet_rule;

typedef struct {
    double squared_error; /* of the updates, each before it was made */
    int64_t updates;
} kr_qnet_loss;

typedef struct {
    kr_qnet_spec spec;
    kr_qnet_rule rule;
    float *weights; /* which are changed */
    int64_t weight_count;
    const kr_player *opponent; /* NULL for the network itself */
    const kr_batch *batch;
    kr_qnet_loss *loss; /* which is added to */
    int32_t *moves;     /* NULL, or [game][max_plies] for the moves played */
} kr_qnet_task;

int kr_qnet_train(const kr_game *game, const kr_qnet_task *task, const kr_stop *stop);
