/* A 3x3 pattern is the eight points around a point, two bits each, clockwise from the one above. */
#pragma once

#include "base/api.h"

enum { EMPTY, BLACK, WHITE, EDGE };
enum { PATTERNS = 1 << 16, PATTERN_KINDS = 1107, PATTERN_PAIRS = 570 };

/* Patterns that a symmetry turns into each other are of one kind. A pair is a kind together with
 * the one that has the colours swapped. */
typedef struct {
    int16_t kinds[2][PATTERNS];  /* as each player would see it if it were Black */
    int16_t pair[PATTERN_KINDS]; /* twice the pair's number, plus 1 for the later of the two */
    uint8_t eye[PATTERN_KINDS];  /* the colour whose eye the point is, if it is empty */
} PatternTables;

KR_INLINE int opposite(int colour) { return BLACK + WHITE - colour; }
KR_INLINE bool is_stone(int colour) { return colour == BLACK || colour == WHITE; }
KR_INLINE int colour_in(int pattern, int place) { return pattern >> 2 * (place & 7) & 3; }

/* The edge is nowhere, along one side, or along two that meet. */
static bool can_occur(int pattern) {
    int edges = 0;
    for (int place = 0; place < 8; place++) edges |= (colour_in(pattern, place) == EDGE) << place;
    for (int turn = 0; turn < 8; turn += 2) {
        int turned = (edges | edges << 8) >> turn & 255;
        if (turned == 0x0e || turned == 0x3e) return true;
    }
    return !edges;
}

static int least_image(int pattern) {
    int least = pattern;
    for (int turn = 0; turn < 8; turn += 2)
        for (int way = -1; way <= 1; way += 2) {
            int image = 0;
            for (int place = 0; place < 8; place++)
                image |= colour_in(pattern, turn + way * place) << 2 * place;
            least = min_int(least, image);
        }
    return least;
}

static int swap_colours(int pattern) { return (pattern & 0x5555) << 1 | (pattern >> 1 & 0x5555); }

/* One colour has all four sides, and the other too few corners to cut them apart. */
static int eye_colour(int pattern) {
    for (int colour = BLACK; colour <= WHITE; colour++) {
        int sides = 0, cuts = 0, on_edge = 0;
        for (int place = 0; place < 8; place += 2) {
            sides += colour_in(pattern, place) == colour || colour_in(pattern, place) == EDGE;
            cuts += colour_in(pattern, place + 1) == opposite(colour);
            on_edge |= colour_in(pattern, place) == EDGE;
        }
        if (sides == 4 && cuts + on_edge < 2) return colour;
    }
    return EMPTY;
}

/* Models store weights by these numbers, so the order must never change. */
static void number_patterns(PatternTables *tables) {
    int kinds = 0, pairs = 0;
    for (int pattern = 0; pattern < PATTERNS; pattern++) {
        if (!can_occur(pattern)) continue;
        int least = least_image(pattern), twin = least_image(swap_colours(pattern));
        tables->kinds[0][pattern] = least < pattern ? tables->kinds[0][least] : (int16_t)kinds++;
        int kind = tables->kinds[1][swap_colours(pattern)] = tables->kinds[0][pattern];
        if (least < pattern) continue;
        tables->eye[kind] = (uint8_t)eye_colour(pattern);
        tables->pair[kind] =
            (int16_t)(twin < pattern ? tables->pair[tables->kinds[0][twin]] + 1 : 2 * pairs++);
    }
}
