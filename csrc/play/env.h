/* The vector environment. kinrow.h describes the calls. */
#pragma once

#include "base/pages.h"
#include "base/threads.h"
#include "games/observation.h"

/* The games that one thread steps. */
typedef struct {
    kr_env *env;
    size_t first, end;
    int32_t illegal; /* the first of them whose action is, or -1 */
} EnvPart;

struct kr_env {
    Handle handle;
    int32_t count;
    size_t stride; /* from one game to the next */
    ThreadPool pool;
    EnvPart parts[KR_MAX_THREADS];
    /* The step in progress. */
    const int64_t *actions;
    uint64_t *seeds;
    kr_env_rows rows;
    /* Each game has the bytes of a State that are in use. Where moves only place stones, three
     * planes follow: the first colour's stones, the second's, and the first's again. Either
     * colour's observation begins with two of those, and to copy them is quicker than to draw it.
     */
    _Alignas(State) char games[];
};

static size_t env_stride(const kr_game *game) {
    size_t bytes = (size_t)(game->info.state_bytes + GAME_PLACES_STONES * 3 * board_area(game));
    return (bytes + _Alignof(State) - 1) / _Alignof(State) * _Alignof(State);
}

static int64_t env_bytes(const kr_game *game, int32_t count) {
    return (int64_t)sizeof(kr_env) + count * (int64_t)env_stride(game);
}

KR_INLINE State *env_game(const kr_env *env, size_t index) {
    return (State *)(env->games + index * env->stride);
}

KR_INLINE int8_t *kept_stones(State *state) {
    return (int8_t *)state + state_game(state)->info.state_bytes;
}

static int env_new(const kr_game *game, int32_t count, int threads, kr_env **out) {
    if (!within(count, 1, KR_MAX_ENV_GAMES) || !within(threads, 1, KR_MAX_THREADS))
        return KR_BAD_ARGUMENT;
    kr_env *env = pages_new((size_t)env_bytes(game, count));
    if (!env) return KR_NO_MEMORY;
    env->handle = (Handle){game->family, game};
    env->count = count, env->stride = env_stride(game);
    for (int32_t i = 0; i < count; i++) ((kr_state *)env_game(env, (size_t)i))->game = game;
    pool_init(&env->pool, NULL, env->parts, sizeof *env->parts, threads);
    for (int i = 0; i < threads; i++)
        env->parts[i] =
            (EnvPart){env, (size_t)(count * i / threads), (size_t)(count * (i + 1) / threads), -1};
    *out = env;
    return KR_OK;
}

static void env_free(kr_env *env) {
    pages_free(env, sizeof *env + (size_t)env->count * env->stride);
}

KR_NOINLINE void restart_game(State *state, uint64_t seed, int8_t *planes) {
    state_restart(state, seed);
    int mover = state_view(state).to_move, area = board_area(state_game(state));
    state_observe(state, mover, planes);
    for (int plane = 0; GAME_PLACES_STONES && plane < 3; plane++)
        memcpy(kept_stones(state) + plane * area, planes + ((plane ^ mover) & 1) * area,
               (size_t)area);
}

/* After `placer` has put a stone on a cell. It copies first and then writes the stone to both,
 * since a wide load straight after a narrow store would have to wait for it. */
KR_INLINE void observe_new_stone(State *state, int cell, int placer, int viewer, int8_t *planes) {
    int area = board_area(state_game(state));
    int8_t *kept = kept_stones(state);
    memcpy(planes, kept + viewer * area, 2 * (size_t)area);
    memset(planes + COLOUR_PLANE * area, viewer == 0, (size_t)area);
    planes[(viewer == placer ? OWN_PLANE : OPPONENT_PLANE) * area + cell] = 1;
    kept[placer * area + cell] = kept[(2 - placer) * area + cell] = 1;
    state_planes(state, viewer, planes + SHARED_PLANES * area);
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
        State *state = env_game(env, i);
        restart_game(state, seeds[i], rows->observations + i * observation_size(env->handle.game));
        write_env_row(state, *rows, i, state_view(state));
    }
}

/* States lie too far apart for the hardware to foresee. What a move reads is mostly at the start.
 */
enum { PREFETCH_AHEAD = 4, PREFETCH_BYTES = sizeof(State) > 8192 ? 896 : 384 };

KR_INLINE void prefetch_state(const State *state) {
    for (size_t byte = 0; byte < PREFETCH_BYTES && byte < sizeof *state; byte += 64)
        __builtin_prefetch((const char *)state + byte, 1);
}

static void check_actions(void *item) {
    EnvPart *part = item;
    const kr_env *env = part->env;
    part->illegal = -1;
    for (size_t i = part->first; i < part->end; i++) {
        int32_t move = move_named_by(env_game(env, i), env->actions[i]);
        if (move != KR_NO_MOVE && !state_refusal(env_game(env, i), move)) continue;
        part->illegal = (int32_t)i;
        return;
    }
}

static void play_actions(void *item) {
    const EnvPart *part = item;
    const kr_env *env = part->env;
    kr_env_rows rows = env->rows;
    size_t size = observation_size(env->handle.game), end = part->end;
    for (size_t i = part->first; i < end; i++) {
        State *state = env_game(env, i);
        if (i + PREFETCH_AHEAD < end) prefetch_state(env_game(env, i + PREFETCH_AHEAD));
        int8_t *planes = rows.observations + i * size;
        int32_t move = action_move(state, (int)env->actions[i]);
        int cell = state_move_cell(state, move);
        int mover = GAME_PLACES_STONES ? state_view(state).to_move : 0;
        state_play(state, move);
        kr_view view = state_view(state);
        if (view.over)
            restart_game(state, env->seeds[i] = random_stream(env->seeds[i], 0).state, planes);
        else if (GAME_PLACES_STONES)
            observe_new_stone(state, cell, mover, view.to_move, planes);
        else
            state_observe(state, view.to_move, planes);
        write_env_row(state, rows, i, view);
    }
}

static int32_t env_step(kr_env *env, const int64_t *actions, uint64_t *seeds,
                        const kr_env_rows *rows) {
    env->actions = actions, env->seeds = seeds, env->rows = *rows;
    env->pool.work = check_actions;
    pool_run(&env->pool);
    int32_t illegal = -1;
    for (int i = 0; i < env->pool.item_count && illegal < 0; i++) illegal = env->parts[i].illegal;
    env->pool.work = play_actions;
    if (illegal < 0) pool_run(&env->pool);
    pool_join(&env->pool);
    return illegal;
}

static const kr_state *env_state(const kr_env *env, int32_t index) {
    return within(index, 0, env->count - 1) ? (kr_state *)env_game(env, (size_t)index) : NULL;
}
