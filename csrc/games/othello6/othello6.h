/* Othello on 6x6: the same code, compiled for a smaller board. */
#pragma once

#define OTHELLO_SIDE 6

#include "games/othello/othello.h"
