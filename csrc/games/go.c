/* Go. */
#include "games/go/guided_play.h"
#include "games/go/heuristic.h"

#include "base/export.h"
