/* The C interface of games whose rules are the caller's, such as a game in Python. */
#pragma once

#include "kinrow.h"

enum { KR_MAX_CALLBACK_PLIES = 4000 };

/* What the core may ask about a position, and the form of the answer. */
enum {
    KR_ASK_SUMMARY, /* a kr_summary, up to its last legal action */
    KR_ASK_BOARD,   /* as kr_state_board gives it */
    KR_ASK_PLANES,  /* the game's own, as int8_t [plane][cell] */
    KR_ASK_HASH     /* a uint64_t that no process would give another way; 0 if there is none */
};

typedef struct {
    int16_t to_move, winner;
    int16_t count; /* 0 if the game is over */
    int16_t actions[KR_MAX_MOVES];
} kr_summary;

/* Answers about the position after `plies` moves from the start, and gives a number above 0 for it.
 * `known` is the number that it gave for the position after the first `known_plies` of them, or 0.
 * It may have forgotten that number since. Gives 0 if it fails. */
typedef int64_t (*kr_ask)(int part, int64_t known, int32_t known_plies, const int16_t *moves,
                          int32_t plies, void *answer);

/* The family's options are the bytes of this struct. What it points to must outlive the game. */
typedef struct {
    kr_game_info info; /* as games/rules.h has a game fill it in */
    kr_ask ask;
    const int32_t *action_images; /* [8][actions], by the symmetry's number */
} kr_callbacks;
