/* Go. */
#pragma once

#include "games/go/heuristic.h"
#include "games/go/rave.h"
