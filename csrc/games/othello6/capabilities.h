/* Othello on 6x6 has all that Othello has. */
#pragma once

#include "games/othello/capabilities.h"
