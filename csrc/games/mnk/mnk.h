/* The k-in-a-row family: tic-tac-toe, Gomoku, Connect Four, Connect6 and all between. */
#pragma once

#include "games/mnk/cell_features.h"
#include "games/mnk/endgames.h"
#include "games/mnk/features.h"
#include "games/mnk/heuristic.h"
#include "games/mnk/playout.h"
