/* Random moves and random games of Go. */
#pragma once

#include "games/go/rules.h"

enum { PASS_POINT = 0 }; /* it is in the frame */

/* The empty points in any order, with the pass among them unless the moves are light. */
typedef struct {
    int count;
    int16_t points[MAX_MOVES], places[MAX_POINTS];
} Choices;

KR_INLINE void add_choice(Choices *choices, int point) {
    choices->places[point] = (int16_t)choices->count;
    choices->points[choices->count++] = (int16_t)point;
}

KR_INLINE void move_choice(Choices *choices, int point, int place) {
    int16_t other = choices->points[place], from = choices->places[point];
    choices->points[from] = other, choices->places[other] = from;
    choices->points[place] = (int16_t)point, choices->places[point] = (int16_t)place;
}

static void list_choices(const State *state, int style, Choices *choices) {
    const Game *game = game_of(state);
    choices->count = 0;
    if (style != KR_LIGHT) add_choice(choices, PASS_POINT);
    for (int cell = 0; cell < game->area; cell++)
        if (!state->board.colours[game->point_of[cell]]) add_choice(choices, game->point_of[cell]);
}

/* Whether a stone would have two liberties or more, as far as its neighbours show. */
KR_INLINE bool has_room(const Game *game, const Board *board, int point, int colour) {
    int room = 0;
    FOR_NEIGHBOURS (game, point, neighbour) {
        room += board->colours[neighbour] == EMPTY;
        if (board->colours[neighbour] == colour) room += chain_at(board, neighbour).liberties - 1;
    }
    return room > 1;
}

KR_INLINE int last_point(const State *state) {
    if (!state->plies || was_pass(state, 1)) return PASS_POINT;
    return game_of(state)->point_of[state->moves[state->plies - 1]];
}

/* Captures the last stone if it is in atari, or runs from an atari that it gave. */
KR_INLINE int urgent_point(const State *state) {
    const Game *game = game_of(state);
    const Board *board = &state->board;
    int last = last_point(state), colour = colour_to_move(state);
    if (last == PASS_POINT) return PASS_POINT;
    if (chain_at(board, last).liberties == 1) {
        int point = first_liberty(game, board, board->heads[last]);
        if (check_empty_point(state, point) == KR_OK) return point;
    }
    FOR_NEIGHBOURS (game, last, neighbour) {
        if (board->colours[neighbour] != colour || chain_at(board, neighbour).liberties > 1)
            continue;
        int point = first_liberty(game, board, board->heads[neighbour]);
        if (has_room(game, board, point, colour) && check_empty_point(state, point) == KR_OK)
            return point;
    }
    return PASS_POINT;
}

/* Draws until a choice is allowed. Those that are not go to the end, out of the draw. */
KR_INLINE int draw_point(const State *state, Choices *choices, Random *random, int style) {
    int point = style == KR_LIGHT ? urgent_point(state) : PASS_POINT;
    if (point != PASS_POINT) return point;
    if (style == KR_CAREFUL && was_pass(state, 1) && movers_lead(state) > 0) return PASS_POINT;
    for (int left = choices->count; left; move_choice(choices, point, --left)) {
        point = choices->points[random_below(random, (uint32_t)left)];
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
    Choices choices;
    list_choices(state, style, &choices);
    return move_to(game_of(state), draw_point(state, &choices, random, style));
}

KR_INLINE void play_choice(State *state, Choices *choices, int point, Transcript *transcript) {
    int32_t move = move_to(game_of(state), point);
    Undo undo;
    transcribe(transcript, move);
    play_move(state, move, &undo, false);
    if (point != PASS_POINT) move_choice(choices, point, --choices->count);
    for (int i = 0; i < undo.captured_count; i++)
        FOR_STONES (&state->board, undo.captured[i], stone) add_choice(choices, stone);
}

KR_INLINE int play_out(const State *start, Random *random, int style, Transcript *transcript) {
    State state;
    Choices choices;
    copy_state(&state, start);
    list_choices(&state, style, &choices);
    while (!state_over(&state))
        play_choice(&state, &choices, draw_point(&state, &choices, random, style), transcript);
    return state_winner(&state);
}

static int state_play_out(const State *start, Random *random, Transcript *transcript) {
    return play_out(start, random, KR_UNIFORM, transcript);
}

static int play_out_lightly(const State *start, Random *random) {
    return play_out(start, random, KR_LIGHT, &(Transcript){0});
}
