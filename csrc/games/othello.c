/* Othello. */
#include "games/othello/node.h"

#include "base/export.h"
