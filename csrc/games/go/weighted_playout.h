/* Playouts of Go that follow a learnt policy. A move has two traits, and its chance is in
 * proportion to the product of their weights.
 *
 * An atari is answered as in a light playout. Weighing every other point would be slow, so the
 * draw is among those around the last stone, and a few random ones that stand for all the rest. */
#pragma once

#include <stdlib.h>

#include "games/go/node.h"

typedef struct {
    int16_t shape, tactics; /* each below TRAITS */
} Traits;

KR_INLINE float weight_of(const float *weights, Traits traits) {
    return weights[traits.shape] * weights[traits.tactics];
}

/* A move's shape is the kind of its pattern. Its tactics are a sum of these, counted on from there.
 */
enum {
    NEAR_LAST_MOVE = 1,
    CAPTURES = 2,
    ESCAPES = 4,
    GIVES_ATARI = 8,
    IS_LARGE = 16,
    EACH_LIBERTY = 32
};
enum { PASSING = PATTERN_KINDS + 4 * EACH_LIBERTY, TRAITS };

enum { SAMPLES = 2 };

/* Whether a point is one of the eight around another, which may be the pass. */
KR_INLINE bool is_around(const Game *game, int point, int centre) {
    int apart = abs(point - centre);
    return (centre != PASS_POINT) & ((apart == 1) | (abs(apart - game->steps[0]) <= 1));
}

/* Liberties are counted up to three, as far as the neighbours show. */
KR_INLINE Traits traits_of(const State *state, int point, int last) {
    const Game *game = game_of(state);
    const Board *board = &state->board;
    int colour = colour_to_move(state), tactics = is_around(game, point, last) * NEAR_LAST_MOVE;
    int liberties = 0, joined = PASS_POINT;
    FOR_NEIGHBOURS (game, point, neighbour) { /* without branches, which would be hard to predict */
        int there = board->colours[neighbour], head = board->heads[neighbour] & -is_stone(there);
        int own = there == colour, other = there == opposite(colour);
        Chain chain = board->chains[head];
        liberties += (there == EMPTY) + (own & (head != joined)) * (chain.liberties - 1);
        joined ^= (joined ^ head) & -own;
        tactics |= (chain.liberties == 1) * (own * ESCAPES + other * CAPTURES) +
                   ((chain.liberties == 2) & other) * GIVES_ATARI +
                   ((chain.liberties <= 2) & (chain.size > 2) & (own | other)) * IS_LARGE;
    }
    return (Traits){game->patterns.kinds[colour - BLACK][pattern_at(game, board, point)],
                    (int16_t)(PATTERN_KINDS + tactics + min_int(liberties, 3) * EACH_LIBERTY)};
}

static Traits move_traits(const Node *node, int32_t move) {
    const State *state = &node->state;
    if (move == game_of(state)->area) return (Traits){PASSING, PASSING};
    return traits_of(state, game_of(state)->point_of[move], last_point(state));
}

/* Gives PASS_POINT if it draws a move that is not allowed. */
static int draw_by_weight(const State *state, const EmptyPoints *empties, const float *weights,
                          Random *random) {
    const Game *game = game_of(state);
    int points[8 + SAMPLES], count = 0, last = last_point(state);
    for (int place = 0; place < 8 && last != PASS_POINT; place++) {
        points[count] = last + game->steps[place];
        count += state->board.colours[points[count]] == EMPTY;
    }
    int answers = count;
    for (int i = 0; i < SAMPLES; i++) {
        points[count] = empties->points[random_below(random, (uint32_t)empties->count)];
        count += !is_around(game, points[count], last);
    }
    float totals[8 + SAMPLES], total = 0, stands_for = (float)empties->count / SAMPLES;
    for (int i = 0; i < count; i++) {
        Traits traits = traits_of(state, points[i], last);
        if (game->patterns.eye[traits.shape] != BLACK) /* which the mover takes itself to be */
            total += weight_of(weights, traits) * (i < answers ? 1 : stands_for);
        totals[i] = total;
    }
    float drawn = (float)random_uniform(random) * total;
    for (int i = 0; i < count; i++)
        if (drawn < totals[i]) return is_legal_point(state, points[i]) ? points[i] : PASS_POINT;
    return PASS_POINT;
}

static int weighted_playout(const Node *node, const float *weights, Random *random, MoveLog *log) {
    State state;
    EmptyPoints empties;
    copy_state(&state, &node->state);
    list_empties(&state, KR_LIGHT, &empties);
    while (!state_over(&state)) {
        int point = atari_reply(&state);
        if (point == PASS_POINT) point = draw_by_weight(&state, &empties, weights, random);
        if (point == PASS_POINT) point = draw_point(&state, &empties, random, KR_LIGHT);
        play_in_playout(&state, &empties, point, log);
    }
    return state_winner(&state);
}
