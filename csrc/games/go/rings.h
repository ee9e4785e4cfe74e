/* A ring is the eight neighbours of a point, two bits each, clockwise from the one above. */
#pragma once

#include "base/api.h"

enum { EMPTY, BLACK, WHITE, EDGE };
enum { RINGS = 1 << 16, RING_KINDS = 1107, RING_PAIRS = 570 };

/* Rings that a symmetry turns into each other are of one kind. A pair is a kind together with the
 * one that has the colours swapped. */
typedef struct {
    int16_t kinds[2][RINGS];  /* as each player would see it if it were Black */
    int16_t pair[RING_KINDS]; /* twice the pair's number, plus 1 for the later of the two */
    uint8_t eye[RING_KINDS];  /* the colour whose eye the point is, if it is empty */
} RingTables;

KR_INLINE int opposite(int colour) { return BLACK + WHITE - colour; }
KR_INLINE bool is_stone(int colour) { return colour == BLACK || colour == WHITE; }
KR_INLINE int ring_at(int ring, int place) { return ring >> 2 * (place & 7) & 3; }

/* The edge is nowhere, along one side, or along two that meet. */
static bool can_occur(int ring) {
    int edges = 0;
    for (int place = 0; place < 8; place++) edges |= (ring_at(ring, place) == EDGE) << place;
    for (int turn = 0; turn < 8; turn += 2) {
        int turned = (edges | edges << 8) >> turn & 255;
        if (turned == 0x0e || turned == 0x3e) return true;
    }
    return !edges;
}

static int least_image(int ring) {
    int least = ring;
    for (int turn = 0; turn < 8; turn += 2)
        for (int way = -1; way <= 1; way += 2) {
            int image = 0;
            for (int place = 0; place < 8; place++)
                image |= ring_at(ring, turn + way * place) << 2 * place;
            least = min_int(least, image);
        }
    return least;
}

static int swap_colours(int ring) { return (ring & 0x5555) << 1 | (ring >> 1 & 0x5555); }

/* One colour has all four sides, and the other too few corners to cut them apart. */
static int eye_colour(int ring) {
    for (int colour = BLACK; colour <= WHITE; colour++) {
        int sides = 0, cuts = 0, on_edge = 0;
        for (int place = 0; place < 8; place += 2) {
            sides += ring_at(ring, place) == colour || ring_at(ring, place) == EDGE;
            cuts += ring_at(ring, place + 1) == opposite(colour);
            on_edge |= ring_at(ring, place) == EDGE;
        }
        if (sides == 4 && cuts + on_edge < 2) return colour;
    }
    return EMPTY;
}

/* Models store weights by these numbers, so the order must never change. */
static void number_rings(RingTables *tables) {
    int kinds = 0, pairs = 0;
    for (int ring = 0; ring < RINGS; ring++) {
        if (!can_occur(ring)) continue;
        int least = least_image(ring), twin = least_image(swap_colours(ring));
        tables->kinds[0][ring] = least < ring ? tables->kinds[0][least] : (int16_t)kinds++;
        int kind = tables->kinds[1][swap_colours(ring)] = tables->kinds[0][ring];
        if (least < ring) continue;
        tables->eye[kind] = (uint8_t)eye_colour(ring);
        tables->pair[kind] =
            (int16_t)(twin < ring ? tables->pair[tables->kinds[0][twin]] + 1 : 2 * pairs++);
    }
}
