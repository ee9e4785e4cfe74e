/* Who would own each point if the game were played out, which tells the dead stones.
 *
 * These playouts are slower than the search's, and wiser about life and death. They answer a move
 * nearby, as one defends a finished territory; they take the vital point of an eye space; and they
 * sacrifice only dead shapes, so that a seki stands. */
#define KR_GAME_HEADER "games/go/go.h"

#include "games/go/interface.h"
#include "games/observation.h"

enum {
    MAX_NAKADE = 6,  /* stones in a dead shape */
    LOCAL_TRIES = 4, /* of the eight points around the last move */
};

typedef struct {
    int count;
    int points[MAX_NAKADE];
} Shape;

static bool holds(const Shape *shape, int point) {
    for (int i = 0; i < shape->count; i++)
        if (shape->points[i] == point) return true;
    return false;
}

/* A point and all of one colour that it joins. Says whether they are few enough for a Shape. */
static bool find_shape(const Game *game, const Board *board, int point, int colour, Shape *shape) {
    *shape = (Shape){1, {point}};
    for (int i = 0; i < shape->count; i++)
        FOR_NEIGHBOURS (game, shape->points[i], neighbour) {
            if (board->colours[neighbour] != colour || holds(shape, neighbour)) continue;
            if (shape->count == MAX_NAKADE) return false;
            shape->points[shape->count++] = neighbour;
        }
    return true;
}

/* The point that keeps an eye space of this shape to one eye, or PASS_POINT if it makes two. It
 * touches all the others, but for the far corner of a square. */
static int vital_point(const Game *game, const Shape *shape) {
    int vital = PASS_POINT, most = -1, links = 0;
    for (int i = 0; i < shape->count; i++) {
        int touched = 0;
        FOR_NEIGHBOURS (game, shape->points[i], neighbour) touched += holds(shape, neighbour);
        links += touched;
        if (touched > most) most = touched, vital = shape->points[i];
    }
    bool has_square = links == 2 * shape->count;
    return most + 1 + has_square == shape->count ? vital : PASS_POINT;
}

static bool is_self_atari(const Game *game, const Board *board, int point, int colour) {
    uint64_t liberties[MAX_WORDS] = {0};
    FOR_NEIGHBOURS (game, point, neighbour) {
        int there = board->colours[neighbour];
        if (there == opposite(colour) && chain_at(board, neighbour).liberties == 1) return false;
        if (there == EMPTY) liberties[neighbour >> 6] |= bit(neighbour & 63);
        for (int i = 0; there == colour && i < game->words; i++)
            liberties[i] |= liberty_set(game, board, board->heads[neighbour])[i];
    }
    liberties[point >> 6] &= ~bit(point & 63);
    int count = 0;
    for (int i = 0; i < game->words; i++) count += count_bits(liberties[i]);
    return count < 2;
}

static bool is_safe(const State *state, int point) {
    return !state->board.colours[point] && may_play(state, point, true) &&
           !is_self_atari(game_of(state), &state->board, point, colour_to_move(state));
}

static bool is_nakade(const State *state, int point) {
    Shape shape;
    return may_play(state, point, true) &&
           find_shape(game_of(state), &state->board, point, colour_to_move(state), &shape) &&
           vital_point(game_of(state), &shape) != PASS_POINT;
}

/* Captures a neighbour of a chain in atari, or else runs. */
static int rescue(const State *state, int head) {
    const Game *game = game_of(state);
    const Board *board = &state->board;
    FOR_STONES (board, head, stone)
        FOR_NEIGHBOURS (game, stone, neighbour) {
            if (board->colours[neighbour] != opposite(board->colours[head]) ||
                chain_at(board, neighbour).liberties > 1)
                continue;
            int point = first_liberty(game, board, board->heads[neighbour]);
            if (is_legal_point(state, point)) return point;
        }
    int point = first_liberty(game, board, head);
    return is_safe(state, point) ? point : PASS_POINT;
}

static int local_reply(const State *state, Random *random) {
    const Game *game = game_of(state);
    const Board *board = &state->board;
    int last = last_point(state), colour = colour_to_move(state), point;
    if (last == PASS_POINT) return PASS_POINT;
    FOR_NEIGHBOURS (game, last, neighbour)
        if (board->colours[neighbour] == colour && chain_at(board, neighbour).liberties == 1 &&
            (point = rescue(state, board->heads[neighbour])) != PASS_POINT)
            return point;
    FOR_NEIGHBOURS (game, last, neighbour) {
        Shape space;
        if (board->colours[neighbour] == EMPTY &&
            find_shape(game, board, neighbour, EMPTY, &space) && space.count > 2 &&
            (point = vital_point(game, &space)) != PASS_POINT && is_safe(state, point))
            return point;
    }
    if (chain_at(board, last).liberties == 1) {
        point = first_liberty(game, board, board->heads[last]);
        if (is_legal_point(state, point)) return point;
    }
    for (int i = 0, first = (int)random_below(random, 8); i < LOCAL_TRIES; i++) {
        point = last + game->steps[(first + 3 * i) % 8];
        if (is_safe(state, point)) return point;
    }
    return PASS_POINT;
}

static int next_point(const State *state, EmptyPoints *empties, Random *random) {
    int point = local_reply(state, random);
    if (point != PASS_POINT) return point;
    for (int left = empties->count; left; move_empty(empties, point, --left)) {
        point = empties->points[random_below(random, (uint32_t)left)];
        if (is_safe(state, point) || is_nakade(state, point)) return point;
    }
    return PASS_POINT;
}

/* At the end, an empty point belongs to a colour that has all of its neighbours. */
static void add_owners(const Game *game, const Board *board, int32_t *owners) {
    for (int cell = 0; cell < game->area; cell++) {
        int point = game->point_of[cell], colours = board->colours[point];
        FOR_NEIGHBOURS (game, point, neighbour)
            if (!board->colours[point] && is_stone(board->colours[neighbour]))
                colours |= board->colours[neighbour];
        if (is_stone(colours)) owners[(colours - BLACK) * game->area + cell]++;
    }
}

typedef struct {
    Game game;
    State start, state;
} Workspace;

static int play_out(Workspace *work, int playouts, uint64_t seed, const kr_stop *stop,
                    int32_t *owners) {
    Random random = random_stream(seed, 0);
    State *state = &work->state;
    for (int i = 0; i < playouts; i++) {
        if (stop_requested(stop)) return KR_STOPPED;
        EmptyPoints empties;
        copy_state(state, &work->start);
        state->first_mover = i % 2;
        list_empties(state, KR_LIGHT, &empties);
        while (!state_over(state))
            play_in_playout(state, &empties, next_point(state, &empties, &random), &(MoveLog){0});
        add_owners(&work->game, &state->board, owners);
    }
    return KR_OK;
}

int kr_ownership(int side, const int8_t *cells, int playouts, uint64_t seed, const kr_stop *stop,
                 int32_t *owners) {
    Workspace *work = calloc(1, sizeof *work);
    if (!work) return KR_NO_MEMORY;
    int status = game_init(&work->game, (int32_t[]){side, 0}, 2);
    for (int cell = 0; status == KR_OK && cell < work->game.area; cell++) {
        owners[cell] = owners[work->game.area + cell] = 0;
        if (!within(cells[cell], EMPTY, WHITE)) status = KR_BAD_ARGUMENT;
    }
    work->start.base.game = &work->game.base;
    if (status == KR_OK && state_arrange(&work->start, cells, 0, 0)) status = KR_BAD_ARGUMENT;
    if (status == KR_OK) status = play_out(work, playouts, seed, stop, owners);
    free(work);
    return status;
}
