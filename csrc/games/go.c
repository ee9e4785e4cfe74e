/* Go. */
#include "games/go/heuristic.h"

#include "base/export.h"
