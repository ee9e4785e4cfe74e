/* The optional parts of the contract that Go supplies. */
#pragma once

#define GAME_HAS_POINTS 1
#define GAME_CAN_ARRANGE 1
#define GAME_HAS_PLAYOUTS 1
#define GAME_HAS_MASK 1
#define GAME_HAS_NODE 1
#define GAME_FORBIDS_REPETITION 1
#define GAME_HAS_PLANES 1
#define GAME_HAS_HEURISTIC 1
#define GAME_RANKS_MOVES 1
#define GAME_HAS_FEATURES 1
#define GAME_UPDATES_FEATURES 1
#define GAME_HAS_CELL_FEATURES 1
#define GAME_HAS_TERRITORY 1
#define GAME_GUIDES_TREES 1

#include "games/contract.h"
