/* The rules of Ants. Its one option is the food: a bit for each of the eight squares of rows 5 and
 * 6, from the first square up, or -1 to draw it from the seed. */
#pragma once

#include "base/family.h"
#include "games/ants/field.h"
#include "search/results.h"

#define CAN_ARRANGE
#define HAS_FOOD

enum {
    MAX_PLIES = 480,    /* each side has 120 steps to make, and a pass may come before any */
    OWNED_FEATURES = 32 /* see evaluation.h */
};

typedef struct {
    kr_game base;
    int food;
} Game;

typedef struct {
    Field field;
    int lead; /* the mover's points less the waiter's */
} Standing;

typedef struct {
    kr_state base;
    int plies, first_mover;
    /* The food that will score. Chance is drawn at the start, and no Node holds it. */
    uint64_t paying;
    Standing standings[MAX_PLIES + 1];
} State;

static int game_setup(Game *game, const int32_t *options, int count) {
    if (count != 1 || !within(options[0], -1, 255)) return KR_BAD_ARGUMENT;
    game->food = options[0];
    game->base.info = (kr_game_info){.width = 8,
                                     .height = 12,
                                     .max_moves = MAX_MOVES,
                                     .max_plies = MAX_PLIES,
                                     .phases = 2,
                                     .features = 2 * OWNED_FEATURES,
                                     .outputs = 106,
                                     .heuristics = 1};
    return KR_OK;
}

static void state_start(State *state, const Game *game, uint64_t seed) {
    Random random = random_stream(seed, 0);
    uint64_t food = random_bits(&random) & 255;
    if (game->food >= 0) food = (uint64_t)game->food;
    food = (food & 15) << square_at(5, 0) | food >> 4 << square_at(6, 1);
    uint64_t black = SQUARES & -bit(square_at(9, 0)), white = SQUARES & (bit(square_at(3, 0)) - 1);
    state->plies = state->first_mover = 0;
    state->paying = random_bits(&random);
    state->standings[0] = (Standing){{black, white, food}, 0};
}

static int state_arrange(State *state, const int8_t *cells, int to_move, int lead) {
    uint64_t sets[4] = {0};
    for (int cell = 0; cell < 96; cell++) {
        int row = cell / 8, content = cells[cell];
        if (!content) continue;
        bool has_scored = (content == 1 && row == 0) || (content == 2 && row == 11);
        if ((row + cell) % 2 == 0 || has_scored) return KR_BAD_POSITION;
        sets[content] |= bit(square_at(row, cell % 8));
    }
    if (count_bits(sets[1]) > 12 || count_bits(sets[2]) > 12 || count_bits(sets[3]) > 8)
        return KR_BAD_POSITION;
    state->plies = 0, state->first_mover = to_move;
    state->standings[0] =
        (Standing){{sets[1 + to_move], sets[2 - to_move], sets[3]}, to_move ? -lead : lead};
    return KR_OK;
}

KR_INLINE Standing standing_of(const State *state) { return state->standings[state->plies]; }
KR_INLINE int state_mover(const State *state) { return (state->first_mover + state->plies) & 1; }

KR_INLINE int moves_in(Field field, int player, int32_t *moves) {
    return list_moves(field, player, jumpers(field, player), moves);
}

static int state_moves(const State *state, int32_t *moves) {
    return moves_in(standing_of(state).field, state_mover(state), moves);
}

static int state_check(const State *state, int32_t move) {
    int32_t moves[MAX_MOVES];
    for (int i = state_moves(state, moves); i-- > 0;)
        if (moves[i] == move) return KR_OK;
    return move == PASS ? KR_CANNOT_PASS : jumps_of(moves[0]) ? KR_MUST_JUMP : KR_NO_SUCH_PATH;
}

KR_INLINE Standing standing_after(Standing standing, int player, int32_t move, uint64_t paying) {
    Outcome outcome = outcome_of(standing.field, player, move);
    return (Standing){outcome.field,
                      -(standing.lead + outcome.arrived + count_bits(outcome.eaten & paying))};
}

static void state_play(State *state, int32_t move) {
    Standing next = standing_after(standing_of(state), state_mover(state), move, state->paying);
    state->standings[++state->plies] = next;
}

static void state_undo(State *state) { state->plies--; }

static int32_t random_move_in(Field field, int player, Random *random) {
    int32_t moves[MAX_MOVES];
    return moves[random_below(random, (uint32_t)moves_in(field, player, moves))];
}

static int32_t state_random_move(const State *state, Random *random, int style) {
    (void)style;
    return random_move_in(standing_of(state).field, state_mover(state), random);
}

static int play_out(Standing standing, int player, uint64_t paying, Random *random,
                    Transcript *transcript) {
    for (; !is_over(standing.field, player); player ^= 1) {
        int32_t move = random_move_in(standing.field, player, random);
        transcribe(transcript, move);
        standing = standing_after(standing, player, move, paying);
    }
    return winner_by(standing.lead * (1 - 2 * player));
}

static int state_play_out(const State *state, Random *random, Transcript *transcript) {
    return play_out(standing_of(state), state_mover(state), state->paying, random, transcript);
}

static double state_score(const State *state) {
    return standing_of(state).lead * (1 - 2 * state_mover(state));
}

KR_INLINE kr_view state_view(const State *state) {
    bool over = is_over(standing_of(state).field, state_mover(state));
    return (kr_view){.to_move = state_mover(state),
                     .over = over,
                     .winner = over ? winner_by((int)state_score(state)) : KR_NOBODY,
                     .plies = state->plies};
}

static void state_board(const State *state, int8_t *cells) {
    draw_field(standing_of(state).field, state_mover(state), cells);
}
