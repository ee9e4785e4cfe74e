/* The functions of interface.h, for one family and code path. */
#pragma once

#include "training/alphazero/examples.h"
#include "training/alphazero/gradients.h"
#include "training/alphazero/self_play.h"

static const kr_alphazero ALPHAZERO = {.input_count = input_count,
                                       .encode = encode_state,
                                       .predict = predict,
                                       .self_play = play_itself,
                                       .examples = list_examples,
                                       .convolve = run_layer,
                                       .filter_gradient = train_layer};
