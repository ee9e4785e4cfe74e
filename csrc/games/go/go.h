/* Go. */
#pragma once

#include "games/go/cell_features.h"
#include "games/go/heuristic.h"
#include "games/go/rave.h"
