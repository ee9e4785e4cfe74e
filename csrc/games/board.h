/* What games/rules.h builds on. A user's game sees these names, so they are kept few. */
#pragma once

#include "base/api.h"

struct kr_game {
    const struct Family *family;
    const struct Layers *layers; /* of its code path */
    kr_game_info info;
};

struct kr_state {
    const kr_game *game;
};

static inline int board_area(const kr_game *game) { return game->info.width * game->info.height; }

/* A symmetry's number is a sum of these. It mirrors first, and then swaps rows and columns. */
enum { MIRROR_COLUMNS = 1, MIRROR_ROWS = 2, TRANSPOSE = 4 };

/* Values of kr_game_info.symmetries, which has a bit for each symmetry's number. */
enum {
    NO_SYMMETRY = 0x01,
    MIRROR_SYMMETRY = 0x03,
    HALF_TURN_SYMMETRY = 0x09,
    RECTANGLE_SYMMETRY = 0x0f,
    SQUARE_SYMMETRY = 0xff
};

static inline int cell_image(const kr_game *game, int symmetry, int cell) {
    int width = game->info.width, x = cell % width, y = cell / width;
    if (symmetry & MIRROR_COLUMNS) x = width - 1 - x;
    if (symmetry & MIRROR_ROWS) y = game->info.height - 1 - y;
    return symmetry & TRANSPOSE ? x * width + y : y * width + x;
}

/* Refusals that many games share. */
#define OFF_BOARD "it is off the board"
#define OCCUPIED "that cell is occupied"
#define CANNOT_PASS "a player may pass only with no other move"
