/* Hex. The options are the side, and whether the second player may swap.
 *
 * The first player joins the first and last rows, and the second the first and last columns. A move
 * is a cell. The swap is the number after the last cell: it turns the first stone into the second
 * player's, mirrored in the long diagonal, so that each player keeps a colour and a pair of edges.
 *
 *     a1 b1 c1          Rows lie STRIDE apart in an array with a border two cells wide. The border
 *      a2 b2 c2         beside each edge holds stones of that edge's colour.
 *       a3 b3 c3
 *
 * The file stands alone, so a copy named NAME.c works as a user's game. */
#pragma once

#include <string.h>

#define GAME_OPTIONS "size=11 swap=0"
#define GAME_HAS_PLAYOUTS 1
#define GAME_HAS_HEURISTIC 1
#define GAME_HAS_CELL_FEATURES 1

#include "games/contract.h"

enum { MAX_SIDE = 19, MAX_MOVES = MAX_SIDE * MAX_SIDE + 1, CELL_FEATURES = 8 };
enum { STRIDE = 32, BORDER = 2, PLACES = (MAX_SIDE + 2 * BORDER) * STRIDE };

/* What a place holds: 0 or a stone, which is 1 + its player, and these flags. */
enum { STONE_BITS = 3, JOINED = 4 /* to its player's first edge */, OUTSIDE = 8 };

/* To the six neighbours, going round. Two in a row add up to a bridge. */
static const int STEPS[7] = {1, STRIDE, STRIDE - 1, -1, -STRIDE, 1 - STRIDE, 1};

struct Game {
    kr_game base;
    int side, area;
    bool has_swap;
    int16_t places[MAX_MOVES]; /* of each cell */
};

struct State {
    kr_state base;
    int plies, winner, joined_count;
    int8_t contents[PLACES];
    int16_t joined[MAX_MOVES]; /* the places that are JOINED, in the order that they became so */
    int16_t moves[MAX_MOVES], joined_before[MAX_MOVES]; /* by ply */
};

KR_INLINE const Game *game_of(const State *state) { return (const Game *)state->base.game; }
KR_INLINE int place_at(int x, int y) { return (y + BORDER) * STRIDE + x + BORDER; }

/* The place that is `ahead` of a player's first edge, and `along` it. */
KR_INLINE int place_for(int player, int along, int ahead) {
    return player ? place_at(ahead, along) : place_at(along, ahead);
}

static int game_init(Game *game, const int32_t *options, int count) {
    if (count != 2 || !within(options[0], 2, MAX_SIDE) || !within(options[1], 0, 1))
        return KR_BAD_ARGUMENT;
    int side = game->side = options[0], area = game->area = side * side;
    game->has_swap = options[1];
    for (int cell = 0; cell < area; cell++)
        game->places[cell] = (int16_t)place_at(cell % side, cell / side);
    game->base.info = (kr_game_info){.width = side,
                                     .height = side,
                                     .max_moves = area + game->has_swap,
                                     .max_plies = area + game->has_swap,
                                     .symmetries = HALF_TURN_SYMMETRY,
                                     .side_symmetry = TRANSPOSE};
    return KR_OK;
}

static void state_start(State *state, const Game *game, uint64_t seed) {
    (void)seed;
    state->plies = state->joined_count = 0;
    state->winner = KR_NOBODY;
    memset(state->contents, OUTSIDE, sizeof state->contents);
    for (int i = 0; i < game->side; i++) {
        memset(state->contents + place_at(0, i), 0, (size_t)game->side);
        state->contents[place_for(0, i, -1)] = 1 | JOINED | OUTSIDE;
        state->contents[place_for(1, i, -1)] = 2 | JOINED | OUTSIDE;
    }
}

KR_INLINE bool may_swap(const State *state) {
    return state->plies == 1 && game_of(state)->has_swap;
}

static int state_moves(const State *state, int32_t *moves) {
    const Game *game = game_of(state);
    int count = 0;
    for (int cell = 0; cell < game->area; cell++) {
        moves[count] = cell;
        count += !state->contents[game->places[cell]];
    }
    if (may_swap(state)) moves[count++] = game->area;
    return count;
}

static const char *state_refusal(const State *state, int32_t move) {
    const Game *game = game_of(state);
    if (move == game->area && game->has_swap)
        return may_swap(state) ? NULL : "only the second move may be a swap";
    if (!within(move, 0, game->area - 1)) return OFF_BOARD;
    return state->contents[game->places[move]] ? OCCUPIED : NULL;
}

KR_INLINE void join(State *state, int place) {
    state->contents[place] |= JOINED;
    state->joined[state->joined_count++] = (int16_t)place;
}

/* A stone joins its edge once in a game, so the flood costs a constant time a move on average. */
KR_INLINE void place_stone(State *state, int place, int player) {
    int stone = 1 + player, last = game_of(state)->side - 1 + BORDER, touches = 0;
    state->contents[place] = (int8_t)stone;
    for (int i = 0; i < 6; i++)
        touches |= (state->contents[place + STEPS[i]] & ~OUTSIDE) == (stone | JOINED);
    if (!touches) return;
    int next = state->joined_count;
    for (join(state, place); next < state->joined_count; next++) {
        unsigned from = (unsigned)state->joined[next];
        if ((int)(player ? from % STRIDE : from / STRIDE) == last) state->winner = player;
        for (int i = 0; i < 6; i++)
            if (state->contents[(int)from + STEPS[i]] == stone) join(state, (int)from + STEPS[i]);
    }
}

static void take_stone_back(State *state, int ply) {
    while (state->joined_count > state->joined_before[ply])
        state->contents[state->joined[--state->joined_count]] &= ~JOINED;
    state->contents[game_of(state)->places[state->moves[ply]]] = 0;
    state->winner = KR_NOBODY;
}

static void state_play(State *state, int32_t move) {
    const Game *game = game_of(state);
    int cell = move;
    if (move == game->area) {
        take_stone_back(state, 0);
        cell = cell_image(&game->base, TRANSPOSE, state->moves[0]);
    }
    state->moves[state->plies] = (int16_t)move;
    state->joined_before[state->plies] = (int16_t)state->joined_count;
    place_stone(state, game->places[cell], state->plies++ & 1);
}

static void state_undo(State *state) {
    if (state->moves[--state->plies] != game_of(state)->area) {
        take_stone_back(state, state->plies);
        return;
    }
    state_start(state, game_of(state), 0);
    state_play(state, state->moves[0]);
}

static kr_view state_view(const State *state) {
    return (kr_view){.to_move = state->plies & 1,
                     .over = state->winner != KR_NOBODY,
                     .winner = state->winner,
                     .plies = state->plies};
}

static void state_board(const State *state, int8_t *cells) {
    int side = game_of(state)->side;
    for (int y = 0; y < side; y++)
        for (int x = 0; x < side; x++) *cells++ = state->contents[place_at(x, y)] & STONE_BITS;
}

/* ---- Random play ---- */

static int32_t state_random_move(const State *state, Random *random, int style) {
    (void)style;
    for (;;) {
        int32_t move = (int32_t)random_below(random, (uint32_t)state->base.game->info.max_moves);
        if (!state_refusal(state, move)) return move;
    }
}

static int state_playout(const State *start, Random *given, MoveLog *given_log) {
    State state = *start;
    Random random = *given; /* local copies stay in registers while the board's bytes are written */
    MoveLog log = *given_log;
    const Game *game = game_of(start);
    while (game->has_swap && state.plies < 2) {
        int32_t move = state_random_move(&state, &random, KR_UNIFORM);
        log_move(&log, move);
        state_play(&state, move);
    }
    int32_t empty[MAX_MOVES];
    int count = state_moves(&state, empty);
    for (int player = state.plies & 1; state.winner == KR_NOBODY; player ^= 1) {
        int32_t *drawn = empty + random_below(&random, (uint32_t)count--), cell = *drawn;
        *drawn = empty[count];
        log_move(&log, cell);
        place_stone(&state, game->places[cell], player);
    }
    *given = random, *given_log = log;
    return state.winner;
}

/* ---- Distances, for the heuristic and for a network ---- */

enum { UNREACHED = 1000 };

/* Finds how many stones a player needs to reach each place from an edge, with any on that place. A
 * bridge whose two cells are empty counts as a step. This is a breadth-first search with costs of 0
 * and 1, whose queue grows at both ends. */
static void measure_from_edge(const State *state, int player, int edge, int16_t *distances) {
    int16_t queue[2 * PLACES], *front = queue + PLACES, *back = front;
    for (int place = 0; place < PLACES; place++) distances[place] = UNREACHED;
    for (int i = 0; i < game_of(state)->side; i++)
        distances[ *back++ = (int16_t)place_for(player, i, edge)] = 0;
    const int8_t *contents = state->contents;
    while (front < back) {
        int from = *front++;
        for (int i = 0; i < 12; i++) {
            int to = from + STEPS[i / 2];
            if (i % 2) {
                if (contents[to] | contents[from + STEPS[i / 2 + 1]]) continue;
                to += STEPS[i / 2 + 1];
            }
            if (distances[to] != UNREACHED) continue;
            if (!contents[to])
                distances[ *back++ = (int16_t)to] = (int16_t)(distances[from] + 1);
            else if ((contents[to] & ~JOINED) == 1 + player)
                distances[ *--front = (int16_t)to] = distances[from];
        }
    }
}

typedef struct {
    int shortest;                /* the stones that a player needs to join both edges */
    int16_t through[MAX_MOVES];  /* the same, by way of each cell */
    bool is_anchored[MAX_MOVES]; /* whether it needs no stone to reach an edge */
} Paths;

static void find_paths(const State *state, int player, Paths *paths) {
    const Game *game = game_of(state);
    int16_t first[PLACES], last[PLACES];
    measure_from_edge(state, player, -1, first);
    measure_from_edge(state, player, game->side, last);
    paths->shortest = game->area;
    for (int cell = 0; cell < game->area; cell++) {
        int place = game->places[cell];
        paths->through[cell] = (int16_t)(first[place] + last[place] - !state->contents[place]);
        paths->is_anchored[cell] = !first[place] || !last[place];
        paths->shortest = min_int(paths->shortest, paths->through[cell]);
    }
}

/* A shorter path counts most, and then the number of stones that are on one. */
static int32_t node_heuristic(Node *node) {
    const State *state = node_state(node);
    const Game *game = game_of(state);
    int32_t scores[2];
    for (int player = 0; player < 2; player++) {
        Paths paths;
        find_paths(state, player, &paths);
        scores[player] = -1500 * paths.shortest;
        for (int cell = 0; cell < game->area; cell++)
            if (paths.through[cell] == paths.shortest)
                scores[player] += state->contents[game->places[cell]] ? 100 : 5;
    }
    return scores[state->plies & 1] - scores[~state->plies & 1];
}

/* Three planes for the mover and three for its opponent: the stones that are anchored to an edge,
 * the cells on a shortest path, and those on a path one stone longer. Two more say everywhere that
 * the mover's path is no longer than the other's, and that it may swap. */
static void node_cell_features(Node *node, uint16_t *cells) {
    const State *state = node_state(node);
    Paths paths[2];
    for (int i = 0; i < 2; i++) find_paths(state, (state->plies + i) & 1, &paths[i]);
    for (int cell = 0; cell < game_of(state)->area; cell++) {
        int bits = (paths[0].shortest <= paths[1].shortest) << 6 | may_swap(state) << 7;
        for (int i = 0; i < 2; i++) {
            int detour = paths[i].through[cell] - paths[i].shortest;
            bits |= (paths[i].is_anchored[cell] | (detour == 0) << 1 | (detour == 1) << 2) << 3 * i;
        }
        cells[cell] = (uint16_t)bits;
    }
}
