/* The vector environment. kinrow.h describes the calls. */
#pragma once

#include "games/observation.h"

struct kr_env {
    Handle handle;
    int32_t count;
    State states[];
    /* Where moves only place stones, the states are followed by each game's observation as each
     * colour sees it. Updating those by a stone and copying one is quicker than drawing it. One
     * more pair is of the starting position. */
};

static int64_t env_bytes(const kr_game *game, int32_t count) {
    int64_t pair = GAME_PLACES_STONES * 2 * (int64_t)observation_size(game);
    return (int64_t)sizeof(kr_env) + count * (int64_t)sizeof(State) + (count + 1) * pair;
}

static int env_new(const kr_game *game, int32_t count, kr_env **out) {
    if (!within(count, 1, KR_MAX_ENV_GAMES)) return KR_BAD_ARGUMENT;
    kr_env *env = calloc(1, (size_t)env_bytes(game, count));
    if (!env) return KR_NO_MEMORY;
    env->handle = (Handle){game->family, game};
    env->count = count;
    for (int32_t i = 0; i < count; i++) ((kr_state *)&env->states[i])->game = game;
    *out = env;
    return KR_OK;
}

KR_INLINE int8_t *kept_observation(kr_env *env, size_t index, int colour, size_t size) {
    return (int8_t *)(env->states + env->count) + (2 * index + (size_t)colour) * size;
}

/* Without chance every start is the same, so only game 0, which is reset first, draws it. */
KR_NOINLINE void restart_game(kr_env *env, size_t index, uint64_t seed, int8_t *planes) {
    State *state = &env->states[index];
    size_t size = observation_size(env->handle.game);
    state_restart(state, seed);
    if (!GAME_PLACES_STONES) {
        state_observe(state, state_view(state).to_move, planes);
        return;
    }
    int8_t *start = kept_observation(env, (size_t)env->count, 0, size);
    for (int colour = 0; colour < 2 && (GAME_HAS_CHANCE || !index); colour++)
        state_observe(state, colour, start + (size_t)colour * size);
    memcpy(kept_observation(env, index, 0, size), start, 2 * size);
    memcpy(planes, start + (size_t)state_view(state).to_move * size, size);
}

/* After `placer` has put a stone on a cell. It copies first and then writes the stone to both,
 * since a wide load straight after a narrow store would have to wait for it. */
KR_INLINE void observe_new_stone(kr_env *env, size_t index, int cell, int placer, int viewer,
                                 int8_t *planes) {
    size_t size = observation_size(env->handle.game);
    int area = board_area(env->handle.game);
    memcpy(planes, kept_observation(env, index, viewer, size), size);
    planes[(viewer == placer ? OWN_PLANE : OPPONENT_PLANE) * area + cell] = 1;
    kept_observation(env, index, placer, size)[OWN_PLANE * area + cell] = 1;
    kept_observation(env, index, !placer, size)[OPPONENT_PLANE * area + cell] = 1;
    state_planes(&env->states[index], viewer, planes + SHARED_PLANES * area);
}

/* All but the observation. `last` is the view after the last move, and before any restart. */
KR_INLINE void write_env_row(const State *state, kr_env_rows rows, size_t index, kr_view last) {
    state_mask(state, rows.legal + index * (size_t)state_game(state)->info.actions);
    rows.to_move[index] = (int8_t)(last.over ? state_view(state).to_move : last.to_move);
    rows.done[index] = (int8_t)last.over;
    for (int colour = 0; colour < 2; colour++)
        rows.rewards[2 * index + (size_t)colour] = value_of_winner(last.winner, colour);
}

static void env_reset(kr_env *env, const uint64_t *seeds, const kr_env_rows *rows) {
    for (size_t i = 0; i < (size_t)env->count; i++) {
        restart_game(env, i, seeds[i], rows->observations + i * observation_size(env->handle.game));
        write_env_row(&env->states[i], *rows, i, state_view(&env->states[i]));
    }
}

/* States lie too far apart for the hardware to foresee. What a move reads is mostly at the start.
 */
enum { PREFETCH_AHEAD = 4, PREFETCH_BYTES = 384 };

KR_INLINE void prefetch_state(const State *state) {
    for (size_t byte = 0; byte < PREFETCH_BYTES && byte < sizeof *state; byte += 64)
        __builtin_prefetch((const char *)state + byte, 1);
}

static int32_t env_step(kr_env *env, const int64_t *actions, uint64_t *seeds,
                        const kr_env_rows *given_rows) {
    for (int32_t i = 0; i < env->count; i++) {
        int32_t move = move_named_by(&env->states[i], actions[i]);
        if (move == KR_NO_MOVE || state_refusal(&env->states[i], move)) return i;
    }
    kr_env_rows rows = *given_rows;
    size_t size = observation_size(env->handle.game), count = (size_t)env->count;
    for (size_t i = 0; i < count; i++) {
        State *state = &env->states[i];
        if (i + PREFETCH_AHEAD < count) prefetch_state(state + PREFETCH_AHEAD);
        int8_t *planes = rows.observations + i * size;
        int32_t move = action_move(state, (int)actions[i]);
        int cell = state_move_cell(state, move);
        int mover = GAME_PLACES_STONES ? state_view(state).to_move : 0;
        state_play(state, move);
        kr_view view = state_view(state);
        if (view.over)
            restart_game(env, i, seeds[i] = random_stream(seeds[i], 0).state, planes);
        else if (GAME_PLACES_STONES)
            observe_new_stone(env, i, cell, mover, view.to_move, planes);
        else
            state_observe(state, view.to_move, planes);
        write_env_row(state, rows, i, view);
    }
    return -1;
}

static const kr_state *env_state(const kr_env *env, int32_t index) {
    return within(index, 0, env->count - 1) ? (const kr_state *)&env->states[index] : NULL;
}
