/* The weights of a network. */
#pragma once

#include "base/floats.h"
#include "eval/model.h"
#include "eval/network/interface.h"

enum { MAX_VECTORS = KR_MAX_UNITS / 8 };

/* Each layer is padded with zeros to whole vectors. A hidden layer is its bias and then a row for
 * each input. The last is transposed, so that one output can be had alone: a row for each, which
 * begins with a vector that holds only its bias. */
typedef struct {
    kr_model base;
    kr_network_spec spec;
    int vectors[KR_MAX_LAYERS];
    Floats *layers[2][KR_MAX_LAYERS]; /* by the side to move */
    Floats *memory;
} NetworkModel;
