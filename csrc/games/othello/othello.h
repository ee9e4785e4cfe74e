/* Othello. */
#pragma once

#include "games/othello/node.h"
