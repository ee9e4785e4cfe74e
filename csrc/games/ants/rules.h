/* The rules of Ants. Its one option is the food: a bit for each of the eight squares of rows 5 and
 * 6, from the first square up, or -1 to draw it from the seed. */
#pragma once

#include <string.h>

#include "games/ants/board.h"
#include "games/ants/capabilities.h"

enum {
    MAX_PLIES = 480,    /* each side has 120 steps to make, and a pass may come before any */
    OWNED_FEATURES = 32 /* see evaluation.h */
};

/* An action is one of the 48 squares and the diagonal of each hop, padded with zeros. That is
 * enough, since jumps are compulsory and go on while they can: no legal move is the start of
 * another. */
enum { PASS_ACTION = 48 << MAX_JUMPS };

struct Game {
    kr_game base;
    int food;
};

typedef struct {
    Board board;
    int lead; /* the mover's points less the opponent's */
} Snapshot;

struct State {
    kr_state base;
    int plies, first_mover;
    /* The food that will score. Chance is drawn at the start, and no Node holds it. */
    uint64_t scoring_food;
    Snapshot snapshots[MAX_PLIES + 1];
};

static int game_init(Game *game, const int32_t *options, int count) {
    if (count != 1 || !within(options[0], -1, 255)) return KR_BAD_ARGUMENT;
    game->food = options[0];
    game->base.info = (kr_game_info){.width = 8,
                                     .height = 12,
                                     .max_moves = MAX_MOVES,
                                     .max_plies = MAX_PLIES,
                                     .phases = 2,
                                     .features = 2 * OWNED_FEATURES,
                                     .outputs = 106,
                                     .heuristics = 1,
                                     .actions = PASS_ACTION + 1,
                                     .planes = 2};
    return KR_OK;
}

KR_INLINE int move_action(const Game *game, int32_t move) {
    (void)game;
    if (move == PASS) return PASS_ACTION;
    return cell_of(move >> 1 & 63) / 2 << MAX_JUMPS | (move >> 13 & 15) << 1 | (move & 1);
}

KR_INLINE int action_image(const Game *game, int symmetry, int action) {
    return (void)game, (void)symmetry, action;
}

static void state_start(State *state, const Game *game, uint64_t seed) {
    Random random = random_stream(seed, 0);
    uint64_t food = random_bits(&random) & 255;
    if (game->food >= 0) food = (uint64_t)game->food;
    food = (food & 15) << square_at(5, 0) | food >> 4 << square_at(6, 1);
    uint64_t black = SQUARES & -bit(square_at(9, 0)), white = SQUARES & (bit(square_at(3, 0)) - 1);
    state->plies = state->first_mover = 0;
    state->scoring_food = random_bits(&random);
    state->snapshots[0] = (Snapshot){{black, white, food}, 0};
}

static const char *state_arrange(State *state, const int8_t *cells, int to_move, int lead) {
    uint64_t sets[4] = {0};
    for (int cell = 0; cell < 96; cell++) {
        int row = cell / 8, content = cells[cell];
        if (!content) continue;
        bool has_scored = (content == 1 && row == 0) || (content == 2 && row == 11);
        if ((row + cell) % 2 == 0 || has_scored) return "it has a piece out of place";
        sets[content] |= bit(square_at(row, cell % 8));
    }
    if (count_bits(sets[1]) > 12 || count_bits(sets[2]) > 12 || count_bits(sets[3]) > 8)
        return "it has too many ants, or too much food";
    state->plies = 0, state->first_mover = to_move;
    state->snapshots[0] =
        (Snapshot){{sets[1 + to_move], sets[2 - to_move], sets[3]}, to_move ? -lead : lead};
    return NULL;
}

KR_INLINE Snapshot snapshot_of(const State *state) { return state->snapshots[state->plies]; }
KR_INLINE int state_mover(const State *state) { return (state->first_mover + state->plies) & 1; }

KR_INLINE int moves_in(Board board, int player, int32_t *moves) {
    return list_moves(board, player, jumpers(board, player), moves);
}

static int state_moves(const State *state, int32_t *moves) {
    return moves_in(snapshot_of(state).board, state_mover(state), moves);
}

static const char *state_refusal(const State *state, int32_t move) {
    int32_t moves[MAX_MOVES];
    for (int i = state_moves(state, moves); i-- > 0;)
        if (moves[i] == move) return NULL;
    if (move == PASS) return CANNOT_PASS;
    return jumps_of(moves[0]) ? "a jump is compulsory, and goes on while it can"
                              : "no ant can move that way";
}

KR_INLINE Snapshot snapshot_after(Snapshot snapshot, int player, int32_t move,
                                  uint64_t scoring_food) {
    Outcome outcome = outcome_of(snapshot.board, player, move);
    return (Snapshot){outcome.board, -(snapshot.lead + outcome.arrived +
                                       count_bits(outcome.eaten & scoring_food))};
}

static void state_play(State *state, int32_t move) {
    Snapshot next =
        snapshot_after(snapshot_of(state), state_mover(state), move, state->scoring_food);
    state->snapshots[++state->plies] = next;
}

static void state_undo(State *state) { state->plies--; }

static int32_t random_move_in(Board board, int player, Random *random) {
    int32_t moves[MAX_MOVES];
    return moves[random_below(random, (uint32_t)moves_in(board, player, moves))];
}

static int32_t state_random_move(const State *state, Random *random, int style) {
    (void)style;
    return random_move_in(snapshot_of(state).board, state_mover(state), random);
}

static int playout(Snapshot snapshot, int player, uint64_t scoring_food, Random *random,
                   MoveLog *log) {
    for (; !is_over(snapshot.board, player); player ^= 1) {
        int32_t move = random_move_in(snapshot.board, player, random);
        log_move(log, move);
        snapshot = snapshot_after(snapshot, player, move, scoring_food);
    }
    return winner_by_margin(snapshot.lead * (1 - 2 * player));
}

static int state_playout(const State *state, Random *random, MoveLog *log) {
    return playout(snapshot_of(state), state_mover(state), state->scoring_food, random, log);
}

static double state_score(const State *state) {
    return snapshot_of(state).lead * (1 - 2 * state_mover(state));
}

KR_INLINE kr_view state_view(const State *state) {
    bool over = is_over(snapshot_of(state).board, state_mover(state));
    return (kr_view){.to_move = state_mover(state),
                     .over = over,
                     .winner = over ? winner_by_margin((int)state_score(state)) : KR_NOBODY,
                     .plies = state->plies};
}

static void state_board(const State *state, int8_t *cells) {
    draw_board(snapshot_of(state).board, state_mover(state), cells);
}

/* The food, and the viewer's lead in half points. */
static void draw_planes(Board board, int half_points, int8_t *planes) {
    memset(planes, 0, 96);
    for (uint64_t food = board.food; food; food &= food - 1) planes[cell_of(lowest_bit(food))] = 1;
    memset(planes + 96, clamp_int(half_points, INT8_MIN, INT8_MAX), 96);
}

static void state_planes(const State *state, int viewer, int8_t *planes) {
    Snapshot now = snapshot_of(state);
    draw_planes(now.board, (viewer == state_mover(state) ? 2 : -2) * now.lead, planes);
}

/* Only the position can tell a step from a jump, and how far a jump goes. */
static int32_t action_move(const State *state, int action) {
    int32_t moves[MAX_MOVES];
    for (int i = state_moves(state, moves); i-- > 0;)
        if (move_action(NULL, moves[i]) == action) return moves[i];
    return action == PASS_ACTION ? PASS : KR_NO_MOVE;
}
