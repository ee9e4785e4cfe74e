/* Ants, a race with captures from a course at the Technical University of Crete. */
#pragma once

#include "games/ants/evaluation.h"
