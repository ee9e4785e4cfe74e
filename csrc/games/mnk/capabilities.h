/* The optional parts of the contract that k-in-a-row supplies. */
#pragma once

#define GAME_PLACES_STONES 1
#define GAME_HAS_MASK 1
#define GAME_SIZES_STATES 1
#define GAME_HAS_PLAYOUTS 1
#define GAME_HAS_NODE 1
#define GAME_HAS_PLANES 1
#define GAME_HAS_HEURISTIC 1
#define GAME_RANKS_MOVES 1
#define GAME_HAS_FEATURES 1
#define GAME_HAS_CELL_FEATURES 1
#define GAME_HAS_TACTICS 1
#define GAME_HAS_THREATS 1
#define GAME_SEARCHES_ATTACKS 1
#define GAME_HAS_SOLVER 1
#define GAME_HAS_BOOK 1
#define GAME_SOLVES_ENDGAMES 1

#include "games/contract.h"
