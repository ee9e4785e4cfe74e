#pragma once

#include "base/family.h"

/* The perfect player's move in a game that is not over: any of the best. */
int solver_choose(kr_solver *solver, const kr_state *state, Random *random, const kr_stop *stop,
                  kr_choice *choice);
