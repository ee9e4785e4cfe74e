#pragma once

#include "eval/floats.h"

enum { MAX_VECTORS = KR_MAX_UNITS / 8 };

/* Each layer is padded with zeros to whole vectors. A hidden layer is its bias and then a row for
 * each input. The last is turned over, so that one output can be had alone: a row for each, which
 * begins with a vector that holds only its bias. */
struct kr_network {
    kr_network_form form;
    int vectors[KR_MAX_LAYERS];
    Floats *layers[2][KR_MAX_LAYERS]; /* by the side to move */
    Floats *memory;
};
