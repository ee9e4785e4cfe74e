/* The k-in-a-row family: tic-tac-toe, Gomoku, Connect Four, Connect6 and all between. */
#include "games/mnk/features.h"
#include "games/mnk/heuristic.h"
#include "games/mnk/play_out.h"
#include "games/mnk/solver.h"

#include "base/export.h"
