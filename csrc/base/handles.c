/* Finds a family on a code path, and owns the handles of games, states and stop flags.
 * The build sets KR_FAMILIES to FAMILY(name) for each file in csrc/games/. */
#include <stdlib.h>
#include <string.h>

#include "base/family.h"

#ifdef KR_HAS_AVX2_PATH
#define EACH_PATH(name) ON_PATH(name, avx2) ON_PATH(name, portable)
#else
#define EACH_PATH(name) ON_PATH(name, portable)
#endif
#define FAMILY(name) EACH_PATH(name)

#define ON_PATH(name, path) extern const Family FAMILY_SYMBOL(name, path);
KR_FAMILIES
#undef ON_PATH

#define ON_PATH(name, path) {#name, #path, &FAMILY_SYMBOL(name, path)},
static const struct {
    const char *name, *path;
    const Family *family;
} FAMILIES[] = {KR_FAMILIES};

const char *kr_path_name(int rank) {
#ifdef KR_HAS_AVX2_PATH
    /* The same features as the compiler flags in build_ffi.py. */
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi") &&
        __builtin_cpu_supports("bmi2") && __builtin_cpu_supports("popcnt") && rank-- == 0)
        return "avx2";
#endif
    return rank == 0 ? "portable" : NULL;
}

static const Family *find_family(const char *name, const char *path) {
    bool runs_here = false;
    for (int rank = 0; kr_path_name(rank); rank++) runs_here |= !strcmp(kr_path_name(rank), path);
    for (size_t i = 0; runs_here && i < sizeof FAMILIES / sizeof *FAMILIES; i++)
        if (!strcmp(FAMILIES[i].name, name) && !strcmp(FAMILIES[i].path, path))
            return FAMILIES[i].family;
    return NULL;
}

kr_stop *kr_stop_new(void) {
    kr_stop *stop = malloc(sizeof *stop);
    if (stop) atomic_init(&stop->requested, false);
    return stop;
}

void kr_stop_request(kr_stop *stop) { atomic_store(&stop->requested, true); }
void kr_stop_free(kr_stop *stop) { free(stop); }

int kr_game_new(const char *name, const char *path, const int32_t *options, int option_count,
                kr_game **out) {
    const Family *family = find_family(name, path);
    if (!family) return KR_BAD_ARGUMENT;
    kr_game *game = calloc(1, family->game_size);
    if (!game) return KR_NO_MEMORY;
    game->family = family;
    int status = family->setup(game, options, option_count);
    if (status == KR_OK)
        *out = game;
    else
        free(game);
    return status;
}

void kr_game_free(kr_game *game) { free(game); }
kr_game_info kr_game_describe(const kr_game *game) { return game->info; }

kr_state *kr_state_new(const kr_game *game, uint64_t seed) {
    kr_state *state = calloc(1, game->family->state_size);
    if (state) game->family->start(state, game, seed);
    return state;
}

kr_state *kr_state_copy(const kr_state *state) {
    size_t size = state->game->family->state_size;
    kr_state *copy = malloc(size);
    return copy ? memcpy(copy, state, size) : NULL;
}

void kr_state_free(kr_state *state) { free(state); }
int kr_state_play(kr_state *state, int32_t move) { return state->game->family->play(state, move); }
int kr_state_undo(kr_state *state) { return state->game->family->undo(state); }

kr_view kr_state_view(const kr_state *state) {
    kr_view view = state->game->family->view(state);
    view.score = state->game->family->score(state);
    return view;
}

int kr_state_arrange(kr_state *state, const int8_t *cells, int to_move, int lead) {
    const kr_game *game = state->game;
    if (!game->family->arrange || !within(to_move, 0, 1) || !within(lead, -255, 255))
        return KR_BAD_ARGUMENT;
    for (int i = 0; i < game->info.width * game->info.height; i++)
        if (!within(cells[i], 0, 2 + game->family->has_food)) return KR_BAD_POSITION;
    return game->family->arrange(state, cells, to_move, lead);
}

int kr_state_moves(const kr_state *state, int32_t *moves) {
    return state->game->family->moves(state, moves);
}

void kr_state_board(const kr_state *state, int8_t *cells) {
    state->game->family->board(state, cells);
}

int kr_state_perft(const kr_state *state, int depth, const kr_stop *stop, uint64_t *count) {
    if (!within(depth, 0, KR_MAX_DEPTH)) return KR_BAD_ARGUMENT;
    kr_state *copy = kr_state_copy(state);
    if (!copy) return KR_NO_MEMORY;
    *count = state->game->family->perft(copy, depth, stop);
    free(copy);
    return stop_requested(stop) ? KR_STOPPED : KR_OK;
}
