/* The rules of Go: area scoring, positional superko, no suicide.
 *
 * Options: the side, the komi in half points, and then the cell of each handicap stone. White moves
 * first if there are any.
 * A move is a cell, row * side + column with row 0 at the bottom, or the area for a pass. */
#pragma once

#include "games/go/board.h"

enum {
    MAX_MOVES = MAX_AREA + 1,
    PLIES_A_POINT = 8,  /* a game stops at this many for each point, */
    FEWEST_PLIES = 200, /* or at this many if that is more */
    MAX_PLIES = PLIES_A_POINT * MAX_AREA,
    MAX_SLOTS = 8192,
    MAX_HANDICAP = 9,
    OWNED_FEATURES = PATTERN_KINDS + PATTERN_PAIRS + 108 /* see features.h */
};

struct State {
    kr_state base;
    int plies, first_mover;
    uint8_t stones_played[MAX_POINTS]; /* on each point in this game: 0, 1, or 3 for maybe more */
    Board board;
    uint8_t set_up[MAX_AREA];
    int16_t moves[MAX_PLIES];
    uint64_t keys[MAX_PLIES + 1]; /* of the board after each ply */
    /* A hash table of those plies, counted from 1. Entries leave in the reverse order of their
     * coming, so clearing a slot never cuts off another. */
    uint16_t slots[MAX_SLOTS];
};

KR_INLINE const Game *game_of(const State *state) { return (const Game *)state->base.game; }

static int game_init(Game *game, const int32_t *options, int count) {
    if (!within(count, 2, 2 + MAX_HANDICAP) || !within(options[0], 2, MAX_SIDE) ||
        !within(options[1], -1000, 1000))
        return KR_BAD_ARGUMENT;
    int side = game->side = options[0], row = side + 1;
    game->half_komi = options[1];
    game->area = side * side;
    game->handicap = count - 2;
    for (int i = 2; i < count; i++) {
        if (!within(options[i], 0, game->area - 1) || game->handicap >= game->area)
            return KR_BAD_ARGUMENT;
        game->first_board[options[i]] = BLACK;
    }
    game->points = (side + 2) * row + 1;
    game->words = (game->points + 63) / 64;
    memcpy(game->steps, (int[]){row, row + 1, 1, 1 - row, -row, -row - 1, -1, row - 1},
           sizeof game->steps);
    Random random = random_stream(0, 0);
    for (int cell = 0; cell < game->area; cell++) {
        int point = game->point_of[cell] = (int16_t)((cell / side + 1) * row + cell % side + 1);
        game->cell_of[point] = (int16_t)cell;
        for (int player = 0; player < 2; player++) game->keys[point][player] = random_bits(&random);
    }
    number_patterns(&game->patterns);
    int max_plies = max_int(PLIES_A_POINT * game->area, FEWEST_PLIES);
    while (game->slots < 2u * (unsigned)max_plies) game->slots = 2 * game->slots + 1;
    game->base.info = (kr_game_info){.width = side,
                                     .height = side,
                                     .max_moves = game->area + 1,
                                     .max_plies = max_plies,
                                     .phases = 1,
                                     .features = 2 * OWNED_FEATURES,
                                     .outputs = game->area + 1,
                                     .heuristics = 1,
                                     .planes = 1,
                                     .symmetries = SQUARE_SYMMETRY};
    return KR_OK;
}

KR_INLINE int state_mover(const State *state) { return (state->first_mover + state->plies) & 1; }
KR_INLINE int colour_to_move(const State *state) { return BLACK + state_mover(state); }

/* Whether the move so many plies back was a pass. */
KR_INLINE bool was_pass(const State *state, int back) {
    return state->plies >= back && state->moves[state->plies - back] == game_of(state)->area;
}

KR_INLINE bool state_over(const State *state) {
    return (was_pass(state, 1) && was_pass(state, 2)) ||
           state->plies == state->base.game->info.max_plies;
}

/* In half points, for the side to move. */
KR_INLINE int movers_lead(const State *state) {
    const Game *game = game_of(state);
    return (2 * area_lead(game, &state->board) - game->half_komi) * (1 - 2 * state_mover(state));
}

/* The slot that has a board's key, or else the empty one where it belongs. */
KR_INLINE unsigned slot_for(const State *state, uint64_t key) {
    unsigned mask = game_of(state)->slots, slot = (unsigned)key & mask;
    while (state->slots[slot] && state->keys[state->slots[slot] - 1] != key)
        slot = (slot + 1) & mask;
    return slot;
}

/* The board's key after so many plies. A pass stores none. */
KR_INLINE uint64_t key_after(const State *state, int plies) {
    while (plies && state->moves[plies - 1] == game_of(state)->area) plies--;
    return state->keys[plies];
}

KR_INLINE void record_for_superko(State *state) {
    state->keys[state->plies] = state->board.key;
    state->slots[slot_for(state, state->board.key)] = (uint16_t)(state->plies + 1);
}

/* Goes back to the stones that were set up. Says whether they all stand and have liberties. */
static bool restart(State *state) {
    const Game *game = game_of(state);
    clear_board(game, &state->board);
    for (int cell = 0; cell < game->area; cell++) {
        Undo undo;
        if (state->set_up[cell])
            place_stone(game, &state->board, game->point_of[cell], state->set_up[cell], &undo,
                        false);
    }
    state->plies = 0;
    memset(state->stones_played, 0, sizeof state->stones_played);
    memset(state->slots, 0, (game->slots + 1) * sizeof *state->slots);
    record_for_superko(state);
    for (int cell = 0; cell < game->area; cell++) {
        int point = game->point_of[cell];
        state->stones_played[point] = state->set_up[cell] != EMPTY;
        if (state->set_up[cell] &&
            (!state->board.colours[point] || !chain_at(&state->board, point).liberties))
            return false;
    }
    return true;
}

static void state_start(State *state, const Game *game, uint64_t seed) {
    (void)seed;
    state->first_mover = game->handicap > 0;
    memcpy(state->set_up, game->first_board, (size_t)game->area);
    restart(state);
}

static const char *state_arrange(State *state, const int8_t *cells, int to_move, int lead) {
    (void)lead;
    state->first_mover = to_move;
    memcpy(state->set_up, cells, (size_t)game_of(state)->area);
    return restart(state) ? NULL : "it has a stone with no liberty";
}

/* Only what a game needs in order to go on. */
static void copy_state(State *to, const State *from) {
    const Game *game = game_of(from);
    size_t plies = (size_t)from->plies;
    to->base = from->base, to->plies = from->plies, to->first_mover = from->first_mover;
    memcpy(to->stones_played, from->stones_played, (size_t)game->points);
    copy_board(game, &to->board, &from->board);
    memcpy(to->moves, from->moves, plies * sizeof *to->moves);
    memcpy(to->keys, from->keys, (plies + 1) * sizeof *to->keys);
    memcpy(to->slots, from->slots, (game->slots + 1) * sizeof *to->slots);
}

/* Whether a stone on an empty point is neither suicide nor a repetition. The first stone on a point
 * repeats nothing. */
KR_INLINE bool is_legal_point(const State *state, int point) {
    uint64_t key;
    return would_have_liberty(game_of(state), &state->board, point, colour_to_move(state), &key) &&
           !(state->stones_played[point] && state->slots[slot_for(state, key)]);
}

static const char *state_refusal(const State *state, int32_t move) {
    const Game *game = game_of(state);
    if (!within(move, 0, game->area)) return OFF_BOARD;
    if (move == game->area) return NULL;
    int point = game->point_of[move];
    if (state->board.colours[point]) return OCCUPIED;
    uint64_t key;
    if (!would_have_liberty(game, &state->board, point, colour_to_move(state), &key))
        return "it is suicide";
    return is_legal_point(state, point) ? NULL : "it is a repetition of an earlier position";
}

KR_INLINE void play_move(State *state, int32_t move, Undo *undo, bool reversible) {
    const Game *game = game_of(state);
    int colour = colour_to_move(state);
    state->moves[state->plies++] = (int16_t)move;
    if (move == game->area) {
        undo->captured_count = 0;
        return;
    }
    uint8_t *played = &state->stones_played[game->point_of[move]];
    *played = (uint8_t)((2 * *played + 1) & 3);
    place_stone(game, &state->board, game->point_of[move], colour, undo, reversible);
    ASSERT(chain_at(&state->board, game->point_of[move]).liberties > 0);
    ASSERT(!state->slots[slot_for(state, state->board.key)]);
    record_for_superko(state);
}

KR_INLINE void take_back(State *state, const Undo *undo) {
    const Game *game = game_of(state);
    if (state->moves[--state->plies] == game->area) return;
    state->slots[slot_for(state, state->board.key)] = 0;
    lift_stone(game, &state->board, undo);
}

static void state_play(State *state, int32_t move) {
    Undo undo;
    play_move(state, move, &undo, false);
}

/* By playing the game again: an Undo for every ply would make a state six times as large. */
static void state_undo(State *state) {
    int plies = state->plies - 1;
    restart(state);
    while (state->plies < plies) state_play(state, state->moves[state->plies]);
}

/* With `spare_eyes`, the mover does not fill its own. */
KR_INLINE bool may_play(const State *state, int point, bool spare_eyes) {
    return !(spare_eyes && is_eye(game_of(state), &state->board, point, colour_to_move(state))) &&
           is_legal_point(state, point);
}

static int list_moves(const State *state, bool spare_eyes, int32_t *moves) {
    const Game *game = game_of(state);
    int count = 0;
    for (int cell = 0; cell < game->area; cell++) {
        int point = game->point_of[cell];
        if (!state->board.colours[point] && may_play(state, point, spare_eyes))
            moves[count++] = cell;
    }
    moves[count] = game->area;
    return count + 1;
}

static int state_moves(const State *state, int32_t *moves) {
    return list_moves(state, false, moves);
}

/* Most points are settled by a loop without branches, which the compiler turns into vectors. A
 * stone with an empty neighbour is no suicide. It repeats nothing if it is the first on its point,
 * or if the last stone was, and has a liberty to spare: no earlier board had that stone. */
static void state_mask(const State *state, int8_t *mask) {
    enum { LEGAL = 1, DOUBTFUL = 2 };
    const Game *game = game_of(state);
    const uint8_t *colours = state->board.colours;
    int last =
        state->plies && !was_pass(state, 1) ? game->point_of[state->moves[state->plies - 1]] : 0;
    uint8_t may_repeat =
        !last || state->stones_played[last] > 1 || chain_at(&state->board, last).liberties < 2;
    ptrdiff_t row = game->side + 1, end = game->points - row;
    uint8_t verdicts[MAX_POINTS];
    for (ptrdiff_t p = row; p < end; p++) {
        uint8_t breathes =
            (uint8_t)(!colours[p - 1] | !colours[p + 1] | !colours[p - row] | !colours[p + row]);
        verdicts[p] = (uint8_t)(-!colours[p] &
                                (DOUBTFUL - (breathes & ~(state->stones_played[p] & may_repeat))));
    }
    for (uint8_t *at = verdicts + row; (at = memchr(at, DOUBTFUL, (size_t)(verdicts + end - at)));
         at++) {
        int point = (int)(at - verdicts);
        uint64_t key;
        *at = may_repeat
                  ? is_legal_point(state, point)
                  : would_have_liberty(game, &state->board, point, colour_to_move(state), &key);
    }
    for (int cell = 0; cell < game->area; cell += game->side)
        memcpy(mask + cell, verdicts + game->point_of[cell], (size_t)game->side);
    mask[game->area] = LEGAL;
}

static double state_score(const State *state) {
    return movers_lead(state) * (0.5 - state_mover(state));
}

KR_INLINE int state_winner(const State *state) {
    return winner_by_margin(movers_lead(state) * (1 - 2 * state_mover(state)));
}

KR_INLINE kr_view state_view(const State *state) {
    bool over = state_over(state);
    return (kr_view){.to_move = state_mover(state),
                     .over = over,
                     .winner = over ? state_winner(state) : KR_NOBODY,
                     .plies = state->plies};
}

static void state_board(const State *state, int8_t *cells) {
    const Game *game = game_of(state);
    for (int cell = 0; cell < game->area; cell += game->side)
        memcpy(cells + cell, state->board.colours + game->point_of[cell], (size_t)game->side);
}

/* Whether the last move was a pass, so that another would end the game. */
KR_INLINE void state_planes(const State *state, int viewer, int8_t *planes) {
    (void)viewer;
    memset(planes, was_pass(state, 1), (size_t)game_of(state)->area);
}
