/* The entry points of kinrow.h. They find a family on a code path, and pass each call on to it.
 * The build sets KR_FAMILIES to FAMILY(name) for each folder in csrc/games/. */
#include <stdlib.h>
#include <string.h>

#include "family.h"

#ifdef KR_HAS_AVX2_PATH
#define FAMILY(name) EACH(name, avx2) EACH(name, portable)
#else
#define FAMILY(name) EACH(name, portable)
#endif

#define EACH(name, path) extern const Family FAMILY_SYMBOL(name, path);
KR_FAMILIES
#undef EACH

#define EACH(name, path) {#name, #path, &FAMILY_SYMBOL(name, path)},
static const struct {
    const char *name, *path;
    const Family *family;
} FAMILIES[] = {KR_FAMILIES};

extern const kr_kernels kr_kernels_avx2, kr_kernels_portable;
extern const Layers kr_layers_avx512, kr_layers_avx2, kr_layers_portable;

/* Fastest first. Only the layers gain from AVX-512, so that path has AVX2's families. */
typedef struct {
    const char *name, *families;
    const kr_kernels *kernels;
    const Layers *layers;
} Path;

static const Path PATHS[] = {
#ifdef KR_HAS_AVX2_PATH
    {"avx512", "avx2", &kr_kernels_avx2, &kr_layers_avx512},
    {"avx2", "avx2", &kr_kernels_avx2, &kr_layers_avx2},
#elif defined(__aarch64__)
    /* Every such CPU has NEON, so the portable path uses it, and the two are the same code. */
    {"neon", "portable", &kr_kernels_portable, &kr_layers_portable},
#endif
    {"portable", "portable", &kr_kernels_portable, &kr_layers_portable}};

/* The place of the first path that this CPU can run. */
static int fastest_path(void) {
#ifdef KR_HAS_AVX2_PATH
    /* The features that build_ffi.py compiles for. Every CPU that has them has LZCNT. */
    bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                    __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2") &&
                    __builtin_cpu_supports("popcnt");
    return !has_avx2 ? 2 : !__builtin_cpu_supports("avx512f");
#else
    return 0;
#endif
}

const char *kr_path_name(int rank) {
    int count = (int)(sizeof PATHS / sizeof *PATHS) - fastest_path();
    return within(rank, 0, count - 1) ? PATHS[fastest_path() + rank].name : NULL;
}

static const Path *find_path(const char *name) {
    for (int rank = 0; kr_path_name(rank); rank++)
        if (!strcmp(kr_path_name(rank), name)) return &PATHS[fastest_path() + rank];
    return NULL;
}

static const Family *find_family(const char *name, const Path *path) {
    for (size_t i = 0; path && i < sizeof FAMILIES / sizeof *FAMILIES; i++)
        if (!strcmp(FAMILIES[i].name, name) && !strcmp(FAMILIES[i].path, path->families))
            return FAMILIES[i].family;
    return NULL;
}

const kr_kernels *kr_kernels_of(const char *name) {
    const Path *path = find_path(name);
    return path ? path->kernels : NULL;
}

kr_stop *kr_stop_new(void) {
    kr_stop *stop = malloc(sizeof *stop);
    if (stop) atomic_init(&stop->requested, false);
    return stop;
}

void kr_stop_request(kr_stop *stop) { request_stop(stop); }
void kr_stop_free(kr_stop *stop) { free(stop); }

int kr_game_new(const char *name, const char *path, const int32_t *options, int option_count,
                kr_game **out) {
    return kr_game_of_family(find_family(name, find_path(path)), path, options, option_count, out);
}

int kr_game_of_family(const void *given, const char *path_name, const int32_t *options,
                      int option_count, kr_game **out) {
    const Family *family = given;
    const Path *path = find_path(path_name);
    if (!family || !path) return KR_BAD_ARGUMENT;
    kr_game *game = calloc(1, family->game_size);
    if (!game) return KR_NO_MEMORY;
    int status = family->game_init(game, options, option_count);
    game->family = family, game->layers = path->layers;
    if (status == KR_OK)
        *out = game;
    else
        free(game);
    return status;
}

void kr_game_free(kr_game *game) { free(game); }
kr_game_info kr_game_describe(const kr_game *game) { return game->info; }

int kr_game_symmetry(const kr_game *game, int n, int32_t *cell_images, int32_t *action_images) {
    return game->family->game_symmetry(game, n, cell_images, action_images);
}

kr_state *kr_state_new(const kr_game *game, uint64_t seed) {
    kr_state *state = calloc(1, game->family->state_size);
    if (state) game->family->state_start(state, game, seed);
    return state;
}

kr_state *kr_state_copy(const kr_state *state) {
    kr_state *copy = malloc(state->game->family->state_size);
    return copy ? memcpy(copy, state, (size_t)state->game->info.state_bytes) : NULL;
}

void kr_state_free(kr_state *state) { free(state); }

static const Family *of_state(const kr_state *state) { return state->game->family; }

int kr_state_play(kr_state *state, int32_t move) {
    return of_state(state)->state_play(state, move);
}
int kr_state_undo(kr_state *state) { return of_state(state)->state_undo(state); }
int kr_state_is_small(const kr_state *state) { return of_state(state)->state_is_small(state); }

kr_view kr_state_view(const kr_state *state) {
    kr_view view = of_state(state)->state_view(state);
    view.score = of_state(state)->state_score(state);
    return view;
}

const char *kr_state_arrange(kr_state *state, const int8_t *cells, int to_move, int lead) {
    return of_state(state)->state_arrange(state, cells, to_move, lead);
}

const char *kr_state_refusal(const kr_state *state, int32_t move) {
    return of_state(state)->state_refusal(state, move);
}

int kr_state_moves(const kr_state *state, int32_t *moves) {
    return of_state(state)->state_moves(state, moves);
}

void kr_state_board(const kr_state *state, int8_t *cells) {
    of_state(state)->state_board(state, cells);
}

int kr_game_action(const kr_game *game, int32_t move) {
    return game->family->game_action(game, move);
}

int32_t kr_state_action_move(const kr_state *state, int32_t action) {
    return of_state(state)->state_action_move(state, action);
}

void kr_state_observe(const kr_state *state, int viewer, int8_t *planes) {
    of_state(state)->state_observe(state, viewer, planes);
}

int kr_state_features(const kr_state *state, int16_t *features) {
    return of_state(state)->state_features(state, features);
}

uint64_t kr_state_hash(const kr_state *state) { return of_state(state)->state_hash(state); }

int kr_state_perft(const kr_state *state, int depth, const kr_stop *stop, uint64_t *count) {
    if (!within(depth, 0, KR_MAX_DEPTH)) return KR_BAD_ARGUMENT;
    kr_state *copy = kr_state_copy(state);
    if (!copy) return KR_NO_MEMORY;
    *count = of_state(state)->state_perft(copy, depth, stop);
    free(copy);
    return stop_requested(stop) ? KR_STOPPED : KR_OK;
}

static const Family *of_handle(const void *handle) { return ((const Handle *)handle)->family; }

static bool belong_together(const void *handle, const kr_state *state) {
    return ((const Handle *)handle)->game == state->game;
}

int kr_solver_new(const kr_game *game, const kr_player *advisor, kr_solver **solver) {
    return game->family->solver_new(game, advisor, solver);
}

void kr_solver_free(kr_solver *solver) { of_handle(solver)->solver_free(solver); }

int kr_solver_solve(kr_solver *solver, const kr_state *state, int32_t low, int32_t high,
                    double seconds, const kr_stop *stop, kr_solution *solution) {
    if (!belong_together(solver, state) || !within(low, -KR_SOLVER_SCORES, (int64_t)high - 1) ||
        high > KR_SOLVER_SCORES)
        return KR_BAD_ARGUMENT;
    return of_handle(solver)->solver_solve(solver, state, low, high, seconds, stop, solution);
}

int kr_solver_book(const kr_solver *solver, int plies, kr_book_entry *entries, int room) {
    return of_handle(solver)->solver_book(solver, plies, entries, room);
}

int kr_searcher_new(const kr_game *game, const kr_player *player, kr_searcher **searcher) {
    return game->family->searcher_new(game, player, searcher);
}

void kr_searcher_free(kr_searcher *searcher) { of_handle(searcher)->searcher_free(searcher); }

int kr_searcher_choose(kr_searcher *searcher, const kr_state *state, uint64_t seed,
                       const kr_request *request, const kr_stop *stop, kr_choice *choice) {
    if (!belong_together(searcher, state)) return KR_BAD_ARGUMENT;
    return of_handle(searcher)->searcher_choose(searcher, state, seed, request, stop, choice);
}

int kr_searcher_evaluate(kr_searcher *searcher, const kr_state *const *states, int32_t count,
                         int32_t *scores, float *logits) {
    for (int32_t i = 0; i < count; i++)
        if (!belong_together(searcher, states[i])) return KR_BAD_ARGUMENT;
    return of_handle(searcher)->searcher_evaluate(searcher, states, count, scores, logits);
}

int kr_searcher_visits(const kr_searcher *searcher, uint32_t *visits) {
    return of_handle(searcher)->searcher_visits(searcher, visits);
}

int kr_mcts_batch_new(const kr_game *game, const kr_player *player, int tree_count,
                      int leaves_a_tree, kr_mcts_batch **batch) {
    return game->family->batch_new(game, player, tree_count, leaves_a_tree, batch);
}

void kr_mcts_batch_free(kr_mcts_batch *batch) { of_handle(batch)->batch_free(batch); }

int kr_mcts_batch_start(kr_mcts_batch *batch, int tree, const kr_state *state, uint64_t seed) {
    if (!belong_together(batch, state)) return KR_BAD_ARGUMENT;
    return of_handle(batch)->batch_start(batch, tree, state, seed);
}

int kr_mcts_batch_collect(kr_mcts_batch *batch, int8_t *observations, int8_t *masks) {
    return of_handle(batch)->batch_collect(batch, observations, masks);
}

int kr_mcts_batch_searching(const kr_mcts_batch *batch) {
    return of_handle(batch)->batch_searching(batch);
}

void kr_mcts_batch_halt(kr_mcts_batch *batch) { of_handle(batch)->batch_halt(batch); }

int kr_mcts_batch_resume(kr_mcts_batch *batch, int count, const float *logits,
                         const float *values) {
    return of_handle(batch)->batch_resume(batch, count, logits, values);
}

int kr_mcts_batch_result(const kr_mcts_batch *batch, int tree, kr_choice *choice,
                         uint32_t *visits) {
    return of_handle(batch)->batch_result(batch, tree, choice, visits);
}

int64_t kr_env_bytes(const kr_game *game, int32_t count) {
    return game->family->env_bytes(game, count);
}

int kr_env_new(const kr_game *game, int32_t count, int threads, kr_env **env) {
    return game->family->env_new(game, count, threads, env);
}

void kr_env_free(kr_env *env) { of_handle(env)->env_free(env); }

void kr_env_reset(kr_env *env, const uint64_t *seeds, const kr_env_rows *rows) {
    of_handle(env)->env_reset(env, seeds, rows);
}

int32_t kr_env_step(kr_env *env, const int64_t *actions, uint64_t *seeds, const kr_env_rows *rows) {
    return of_handle(env)->env_step(env, actions, seeds, rows);
}

kr_state *kr_env_state(const kr_env *env, int32_t index) {
    const kr_state *state = of_handle(env)->env_state(env, index);
    return state ? kr_state_copy(state) : NULL;
}

int kr_play_games(const kr_game *game, const kr_player *players, const kr_batch *batch,
                  const kr_stop *stop, const kr_records *records) {
    return game->family->play_games(game, players, batch, stop, records);
}

int kr_draw_opening(const kr_game *game, const kr_batch *batch, int64_t number, int32_t *moves,
                    uint64_t *seed) {
    return game->family->draw_opening(game, batch, number, moves, seed);
}

int kr_replay(const kr_game *game, const kr_transcripts *games, const kr_positions *positions) {
    return game->family->replay(game, games, positions);
}

int kr_table_train(const kr_game *game, kr_model *const tables[2], const kr_table_rule *rule,
                   const kr_batch *batch, const kr_stop *stop, int64_t results[3]) {
    return game->family->table_train(game, tables, rule, batch, stop, results);
}

int kr_tuples_train(const kr_game *game, const kr_player *player, kr_tuple_weight *weights,
                    const kr_tuple_rule *rule, const kr_batch *batch, const kr_stop *stop,
                    kr_tuple_loss *loss) {
    return game->family->tuples_train(game, player, weights, rule, batch, stop, loss);
}

const kr_alphazero *kr_alphazero_of(const kr_game *game) { return game->family->alphazero; }
int kr_qnet_train(const kr_game *game, const kr_qnet_task *task, const kr_stop *stop) {
    return game->family->qnet_train(game, task, stop);
}
