/* Random moves and random games of Go. */
#pragma once

#include "games/go/rules.h"

enum { PASS_POINT = 0 }; /* it is in the frame */

/* The empty points in any order, with the pass among them unless the moves are light. */
typedef struct {
    int count;
    int16_t points[MAX_MOVES], places[MAX_POINTS];
} EmptyPoints;

KR_INLINE void add_empty(EmptyPoints *empties, int point) {
    empties->places[point] = (int16_t)empties->count;
    empties->points[empties->count++] = (int16_t)point;
}

KR_INLINE void move_empty(EmptyPoints *empties, int point, int place) {
    int16_t other = empties->points[place], from = empties->places[point];
    empties->points[from] = other, empties->places[other] = from;
    empties->points[place] = (int16_t)point, empties->places[point] = (int16_t)place;
}

static void list_empties(const State *state, int style, EmptyPoints *empties) {
    const Game *game = game_of(state);
    empties->count = 0;
    if (style != KR_LIGHT) add_empty(empties, PASS_POINT);
    for (int cell = 0; cell < game->area; cell++)
        if (!state->board.colours[game->point_of[cell]]) add_empty(empties, game->point_of[cell]);
}

/* Whether a stone would have two liberties or more, as far as its neighbours show. */
KR_INLINE bool avoids_self_atari(const Game *game, const Board *board, int point, int colour) {
    int liberties = 0;
    FOR_NEIGHBOURS (game, point, neighbour) {
        liberties += board->colours[neighbour] == EMPTY;
        if (board->colours[neighbour] == colour)
            liberties += chain_at(board, neighbour).liberties - 1;
    }
    return liberties > 1;
}

KR_INLINE int last_point(const State *state) {
    if (!state->plies || was_pass(state, 1)) return PASS_POINT;
    return game_of(state)->point_of[state->moves[state->plies - 1]];
}

/* Captures the last stone if it is in atari, or runs from an atari that it gave. */
KR_INLINE int atari_reply(const State *state) {
    const Game *game = game_of(state);
    const Board *board = &state->board;
    int last = last_point(state), colour = colour_to_move(state);
    if (last == PASS_POINT) return PASS_POINT;
    if (chain_at(board, last).liberties == 1) {
        int point = first_liberty(game, board, board->heads[last]);
        if (is_legal_point(state, point)) return point;
    }
    FOR_NEIGHBOURS (game, last, neighbour) {
        if (board->colours[neighbour] != colour || chain_at(board, neighbour).liberties > 1)
            continue;
        int point = first_liberty(game, board, board->heads[neighbour]);
        if (avoids_self_atari(game, board, point, colour) && is_legal_point(state, point))
            return point;
    }
    return PASS_POINT;
}

/* Draws until a point is allowed. Those that are not go to the end, out of the draw. */
KR_INLINE int draw_point(const State *state, EmptyPoints *empties, Random *random, int style) {
    int point = style == KR_LIGHT ? atari_reply(state) : PASS_POINT;
    if (point != PASS_POINT) return point;
    if (style == KR_CAREFUL && was_pass(state, 1) && movers_lead(state) > 0) return PASS_POINT;
    for (int left = empties->count; left; move_empty(empties, point, --left)) {
        point = empties->points[random_below(random, (uint32_t)left)];
        if (point == PASS_POINT ? style != KR_CAREFUL || movers_lead(state) >= 0
                                : may_play(state, point, style == KR_LIGHT))
            return point;
    }
    return PASS_POINT;
}

KR_INLINE int32_t move_to(const Game *game, int point) {
    return point == PASS_POINT ? game->area : game->cell_of[point];
}

static int32_t state_random_move(const State *state, Random *random, int style) {
    EmptyPoints empties;
    list_empties(state, style, &empties);
    return move_to(game_of(state), draw_point(state, &empties, random, style));
}

KR_INLINE void play_in_playout(State *state, EmptyPoints *empties, int point, MoveLog *log) {
    int32_t move = move_to(game_of(state), point);
    Undo undo;
    log_move(log, move);
    play_move(state, move, &undo, false);
    if (point != PASS_POINT) move_empty(empties, point, --empties->count);
    for (int i = 0; i < undo.captured_count; i++)
        FOR_STONES (&state->board, undo.captured[i], stone) add_empty(empties, stone);
}

KR_INLINE int playout(const State *start, Random *random, int style, MoveLog *log) {
    State state;
    EmptyPoints empties;
    copy_state(&state, start);
    list_empties(&state, style, &empties);
    while (!state_over(&state))
        play_in_playout(&state, &empties, draw_point(&state, &empties, random, style), log);
    return state_winner(&state);
}

static int state_playout(const State *start, Random *random, MoveLog *log) {
    return playout(start, random, KR_UNIFORM, log);
}

static int light_playout(const State *start, Random *random) {
    return playout(start, random, KR_LIGHT, &(MoveLog){0});
}
