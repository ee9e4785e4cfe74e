/* The optional parts of the contract that Othello supplies. */
#pragma once

#define GAME_HAS_POINTS 1
#define GAME_CAN_ARRANGE 1
#define GAME_HAS_PLAYOUTS 1
#define GAME_HAS_NODE 1
#define GAME_HAS_HEURISTIC 1
#define GAME_RANKS_MOVES 1
#define GAME_TRUSTS_VALUES 1
#define GAME_HAS_FEATURES 1
#define GAME_SUMS_FEATURES 1
#define GAME_SPLITS_PHASES 1
#define GAME_HAS_SOLVER 1
#define GAME_SHARES_SOLVER 1
#define GAME_SOLVES_ENDGAMES 1

#include "games/contract.h"
