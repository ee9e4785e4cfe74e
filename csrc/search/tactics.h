/* What a game can tell the search about a position without searching it. */
#pragma once

typedef enum {
    FREE,   /* nothing */
    WON,    /* the listed move wins */
    FORCED, /* any move but the listed ones loses */
    LOST    /* the listed moves lose too */
} Verdict;

typedef struct {
    Verdict verdict;
    int plies; /* until the win or loss */
    int count; /* of the listed moves */
} Tactics;
