/* Breakthrough. The options are the width and the height.
 *
 * The first player's pawns fill the first two rows and move to higher ones. An action is 3 * the
 * pawn's cell + its way: 0 towards column a, 1 straight on, or 2 away from it. A move is its action
 * with SECOND_PLAYERS added for that player, so that it names both of its cells in any position.
 *
 * A player's foremost pawn can always move diagonally, so nobody is ever left without a move.
 *
 * The file stands alone, so a copy named NAME.c works as a user's game. */
#pragma once

#include <string.h>

#define GAME_OPTIONS "width=8 height=8"
#define GAME_NUMBERS_ACTIONS 1
#define GAME_HAS_PLAYOUTS 1
#define GAME_HAS_HEURISTIC 1
#define GAME_RANKS_MOVES 1
#define GAME_HAS_TACTICS 1

#include "games/contract.h"

enum { MAX_SIDE = 16, MAX_PAWNS = 2 * MAX_SIDE, MAX_MOVES = 3 * MAX_PAWNS };
enum { MAX_PLIES = 2 * MAX_SIDE * (2 * MAX_SIDE - 5) + 1 };
enum { SECOND_PLAYERS = KR_OUTPUT_MASK + 1, CAPTURED = 2 * SECOND_PLAYERS };

typedef struct {
    uint8_t x, y;
} Square;

struct Game {
    kr_game base;
    Square squares[MAX_SIDE * MAX_SIDE]; /* of each cell */
};

struct State {
    kr_state base;
    int plies, winner;
    int pawns[2];
    uint16_t rows[2][MAX_SIDE]; /* by player: a bit for each column that has a pawn */
    int16_t moves[MAX_PLIES];   /* by ply, with CAPTURED added if the move took a pawn */
};

KR_INLINE const Game *game_of(const State *state) { return (const Game *)state->base.game; }
KR_INLINE int forward(int player) { return 1 - 2 * player; }

/* The row that is so many steps from a player's goal. */
KR_INLINE int row_before_goal(const State *state, int player, int steps) {
    return player ? steps : state->base.game->info.height - 1 - steps;
}

static int game_init(Game *game, const int32_t *options, int count) {
    if (count != 2 || !within(options[0], 2, MAX_SIDE) || !within(options[1], 5, MAX_SIDE))
        return KR_BAD_ARGUMENT;
    int width = options[0], height = options[1];
    for (int cell = 0; cell < width * height; cell++)
        game->squares[cell] = (Square){(uint8_t)(cell % width), (uint8_t)(cell / width)};
    game->base.info = (kr_game_info){.width = width,
                                     .height = height,
                                     .max_moves = 6 * width,
                                     .max_plies = 2 * width * (2 * height - 5) + 1,
                                     .actions = 3 * width * height,
                                     .symmetries = MIRROR_SYMMETRY,
                                     .side_symmetry = MIRROR_ROWS};
    return KR_OK;
}

static void state_start(State *state, const Game *game, uint64_t seed) {
    (void)seed;
    int width = game->base.info.width, height = game->base.info.height;
    uint16_t full = (uint16_t)((1 << width) - 1);
    state->plies = 0, state->winner = KR_NOBODY;
    state->pawns[0] = state->pawns[1] = 2 * width;
    memset(state->rows, 0, sizeof state->rows);
    state->rows[0][0] = state->rows[0][1] = full;
    state->rows[1][height - 1] = state->rows[1][height - 2] = full;
}

static int move_action(const Game *game, int32_t move) {
    (void)game;
    return move & KR_OUTPUT_MASK;
}

static int32_t action_move(const State *state, int action) {
    return action + (state->plies & 1) * SECOND_PLAYERS;
}

static int action_image(const Game *game, int symmetry, int action) {
    int way = symmetry & MIRROR_COLUMNS ? 2 - action % 3 : action % 3;
    return 3 * cell_image(&game->base, symmetry, action / 3) + way;
}

/* The columns of row `y` from which the mover could go this way, if it had a pawn there. */
KR_INLINE unsigned open_columns(const State *state, int y, int way) {
    int player = state->plies & 1, ahead = y + forward(player);
    unsigned open = ~state->rows[player][ahead] & ((1u << state->base.game->info.width) - 1);
    return way == 1 ? open & ~state->rows[!player][ahead] : open << 1 >> way;
}

/* Appends the moves of the pawns in these columns of a row, and gives the new end of the list. */
KR_INLINE int32_t *list_moves(const State *state, int y, int way, unsigned columns, int32_t *end) {
    int first = action_move(state, 3 * y * state->base.game->info.width + way);
    for (columns &= state->rows[state->plies & 1][y]; columns; columns &= columns - 1)
        *end++ = first + 3 * __builtin_ctz(columns);
    return end;
}

static int state_moves(const State *state, int32_t *moves) {
    int32_t *end = moves;
    for (int y = 0; y < state->base.game->info.height; y++)
        for (int way = 0; way < 3 && state->rows[state->plies & 1][y]; way++)
            end = list_moves(state, y, way, open_columns(state, y, way), end);
    return (int)(end - moves);
}

typedef struct {
    int player, way;
    Square from, to;
} Step;

KR_INLINE Step step_of(const State *state, int32_t move) {
    int action = move & KR_OUTPUT_MASK, player = move / SECOND_PLAYERS & 1, way = action % 3;
    Square from = game_of(state)->squares[action / 3];
    Square to = {(uint8_t)(from.x + way - 1), (uint8_t)(from.y + forward(player))};
    return (Step){player, way, from, to};
}

KR_INLINE bool has_pawn(const State *state, int player, Square square) {
    return state->rows[player][square.y] >> square.x & 1;
}

static const char *state_refusal(const State *state, int32_t move) {
    const kr_game_info *info = &state->base.game->info;
    if (!within(move, 0, CAPTURED - 1) || (move & KR_OUTPUT_MASK) >= info->actions)
        return OFF_BOARD;
    Step step = step_of(state, move);
    if (step.to.x >= info->width || step.to.y >= info->height) return OFF_BOARD;
    if (!has_pawn(state, state->plies & 1, step.from)) return "the mover has no pawn there";
    if (step.player != (state->plies & 1)) return "a pawn moves only forward";
    if (open_columns(state, step.from.y, step.way) >> step.from.x & 1) return NULL;
    return has_pawn(state, step.player, step.to) ? OCCUPIED : "a pawn captures only diagonally";
}

/* Makes a step, or takes it back. */
KR_INLINE void toggle(State *state, Step step, bool captures) {
    state->rows[step.player][step.from.y] ^= (uint16_t)(1 << step.from.x);
    state->rows[step.player][step.to.y] ^= (uint16_t)(1 << step.to.x);
    state->rows[!step.player][step.to.y] ^= (uint16_t)(captures << step.to.x);
}

static void state_play(State *state, int32_t move) {
    Step step = step_of(state, move);
    bool captures = has_pawn(state, !step.player, step.to);
    toggle(state, step, captures);
    state->pawns[!step.player] -= captures;
    state->moves[state->plies++] = (int16_t)(move + captures * CAPTURED);
    if (step.to.y == row_before_goal(state, step.player, 0) || !state->pawns[!step.player])
        state->winner = step.player;
}

static void state_undo(State *state) {
    int move = state->moves[--state->plies];
    Step step = step_of(state, move);
    toggle(state, step, move & CAPTURED);
    state->pawns[!step.player] += move / CAPTURED;
    state->winner = KR_NOBODY;
}

static kr_view state_view(const State *state) {
    return (kr_view){.to_move = state->plies & 1,
                     .over = state->winner != KR_NOBODY,
                     .winner = state->winner,
                     .plies = state->plies};
}

static void state_board(const State *state, int8_t *cells) {
    const kr_game_info *info = &state->base.game->info;
    for (int y = 0; y < info->height; y++) {
        unsigned first = state->rows[0][y], second = state->rows[1][y];
        for (int x = info->width; x-- > 0; first >>= 1, second >>= 1)
            *cells++ = (int8_t)((first & 1) + 2 * (second & 1));
    }
}

/* ---- Random play ---- */

static int32_t state_random_move(const State *state, Random *random, int style) {
    (void)style;
    int32_t moves[MAX_MOVES];
    return moves[random_below(random, (uint32_t)state_moves(state, moves))];
}

/* A playout's board has a wall on each side of its rows, which lie STRIDE apart. A place holds a
 * bit for each player who may not enter it. */
enum { STRIDE = 32, WALL = 3 };

/* It draws a pawn and a way until they make a legal move, which is uniform and lists no moves. */
static int state_playout(const State *start, Random *given, MoveLog *given_log) {
    if (start->winner != KR_NOBODY) return start->winner;
    Random random = *given; /* local copies stay in registers while the board's bytes are written */
    MoveLog log = *given_log;
    int width = start->base.game->info.width, height = start->base.game->info.height;
    uint8_t contents[MAX_SIDE * STRIDE], ranks[MAX_SIDE * STRIDE] = {0};
    int places[2][MAX_PAWNS], counts[2] = {0, 0}; /* a place's rank is its index in `places` */
    memset(contents, WALL, sizeof contents);
    for (int y = 0; y < height; y++) {
        memset(contents + y * STRIDE + 1, 0, (size_t)width);
        for (int player = 0; player < 2; player++)
            for (unsigned row = start->rows[player][y]; row; row &= row - 1) {
                int place = y * STRIDE + 1 + __builtin_ctz(row);
                contents[place] = (uint8_t)(1 + player), ranks[place] = (uint8_t)counts[player];
                places[player][counts[player]++] = place;
            }
    }
    for (int player = start->plies & 1;; player ^= 1) {
        unsigned drawn, from, to;
        do {
            drawn = random_below(&random, 3 * (uint32_t)counts[player]);
            from = (unsigned)places[player][drawn / 3];
            to = from + (unsigned)(STRIDE * forward(player)) + drawn % 3 - 1;
        } while (contents[to] & (drawn % 3 == 1 ? WALL : 1 + player));
        unsigned cell = from / STRIDE * (unsigned)width + from % STRIDE - 1;
        log_move(&log, (int32_t)(3 * cell + drawn % 3) + player * SECOND_PLAYERS);
        if (contents[to]) {
            int last = places[!player][--counts[!player]];
            places[!player][ranks[last] = ranks[to]] = last;
        }
        contents[from] = 0, contents[to] = (uint8_t)(1 + player);
        places[player][ranks[to] = (uint8_t)(drawn / 3)] = (int)to;
        if ((int)(to / STRIDE) == row_before_goal(start, player, 0) || !counts[!player]) {
            *given = random, *given_log = log;
            return player;
        }
    }
}

/* ---- Knowledge ---- */

/* A pawn is worth more as it advances, and on its home row, where it guards the goal. */
static int32_t node_heuristic(Node *node) {
    const State *state = node_state(node);
    int height = state->base.game->info.height;
    int32_t scores[2] = {0, 0};
    for (int player = 0; player < 2; player++)
        for (int steps = 1; steps < height; steps++) {
            int worth = 1000 + 1200 / (steps + 1) + (steps == height - 1 ? 300 : 0);
            unsigned row = state->rows[player][row_before_goal(state, player, steps)];
            scores[player] += worth * __builtin_popcount(row);
        }
    return scores[state->plies & 1] - scores[~state->plies & 1];
}

/* Captures come first, and then the moves of the foremost pawns. */
static void node_rank_moves(const Node *node, const int32_t *moves, int count, int32_t *ranks) {
    const State *state = node_state(node);
    for (int i = 0; i < count; i++) {
        Step step = step_of(state, moves[i]);
        ranks[i] = 4096 * has_pawn(state, !step.player, step.to) + forward(step.player) * step.to.y;
    }
}

/* A pawn one step from its goal wins, unless the opponent moves first and takes it. */
static Tactics node_tactics(const Node *node, int32_t *moves) {
    const State *state = node_state(node);
    int player = state->plies & 1, last = row_before_goal(state, player, 1);
    int32_t *end = moves;
    if (state->rows[player][last]) {
        for (int way = 0; way < 3; way++)
            end = list_moves(state, last, way, open_columns(state, last, way), end);
        return (Tactics){WON, 1, 1};
    }
    int home = row_before_goal(state, !player, 0);
    unsigned runners = state->rows[!player][home + forward(player)];
    if (!runners) return (Tactics){UNFORCED, 0, 0};
    end = list_moves(state, home, 2, runners >> 1, list_moves(state, home, 0, runners << 1, end));
    if (end > moves) return (Tactics){FORCED, 2, (int)(end - moves)};
    state_moves(state, moves);
    return (Tactics){LOST, 2, 1};
}
