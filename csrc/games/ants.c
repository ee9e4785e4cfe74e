/* Ants, a race with captures from a course at the Technical University of Crete. */
#include "games/ants/evaluation.h"

#include "base/export.h"
