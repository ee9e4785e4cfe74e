/* Names that kinrow's own sources use too. */
#pragma once

#define count 6
#define MAX_MOVES (count / 3)

enum { WON, EXACT, NEVER_ENDS = 1, GETS_STUCK, STRAYS, FORGETS, IS_LAX, CRASHES };

typedef struct {
    int cells[2];
} Position;

static int expand(int move) { return 1 + move; }
