#pragma once

#include "base/family.h"

/* kr_searcher_choose for a game that is not over, drawing on the caller's random stream. */
int searcher_choose(kr_searcher *searcher, const kr_state *state, Random *random,
                    const kr_stop *stop, kr_choice *choice);
