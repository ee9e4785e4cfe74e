/* What Go adds to the C interface. */
#pragma once

#include "kinrow.h"

/* Plays a board out `playouts` times, each side beginning half of them. `owners` is
 * [player][cell], and gets how often the cell ended as that player's. */
int kr_ownership(int side, const int8_t *cells, int playouts, uint64_t seed, const kr_stop *stop,
                 int32_t *owners);
