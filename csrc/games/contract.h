/* The whole contract between a family of games and the rest of the library.
 *
 *   rules.h            the eight required functions. A new game needs nothing else
 *   optional_rules.h   points, chance, set-up boards, action numbers and quick playouts
 *   node.h             a position that is tuned for searches
 *   knowledge.h        heuristics, move ordering, features for models, and tactics
 *   solver.h           an exact solver
 *
 * A family is a folder, games/NAME/, whose NAME.h includes all of it. To supply an optional part, a
 * family defines that part's GAME_ macro as 1 before it includes this file. The built-in ones do so
 * in their capabilities.h. For each macro that is left at 0, games/defaults.h has the functions. */
#pragma once

#include "games/knowledge.h"
#include "games/node.h"
#include "games/optional_rules.h"
#include "games/rules.h"
#include "games/solver.h"
