/* The functions of a family of games on one code path. family.c fills them in, and handles.c picks
 * among them once for each call from Python. Each does what its kr_ namesake is said to do. */
#pragma once

#include "games/types.h"
#include "training/alphazero/interface.h"
#include "training/interface.h"
#include "training/qnet/interface.h"

struct Family {
    size_t game_size, state_size;
    int (*game_init)(kr_game *game, const int32_t *options, int option_count);
    int (*game_symmetry)(const kr_game *game, int n, int32_t *cell_images, int32_t *action_images);

    void (*state_start)(kr_state *state, const kr_game *game, uint64_t seed);
    const char *(*state_arrange)(kr_state *state, const int8_t *cells, int to_move, int lead);
    const char *(*state_refusal)(const kr_state *state, int32_t move);
    int (*state_play)(kr_state *state, int32_t move);
    int (*state_undo)(kr_state *state);
    int (*state_moves)(const kr_state *state, int32_t *moves);
    kr_view (*state_view)(const kr_state *state); /* without the score, which may take long */
    double (*state_score)(const kr_state *state);
    void (*state_board)(const kr_state *state, int8_t *cells);
    int (*game_action)(const kr_game *game, int32_t move);
    int32_t (*state_action_move)(const kr_state *state, int32_t action);
    /* These two serve only python/stepper.c. A step gives its move, or a failure and changes
     * nothing. */
    int32_t (*state_step)(kr_state *state, int32_t action);
    void (*state_mask)(const kr_state *state, int8_t *legal);
    void (*state_observe)(const kr_state *state, int viewer, int8_t *planes);
    int (*state_features)(const kr_state *state, int16_t *features);
    uint64_t (*state_hash)(const kr_state *state);
    uint64_t (*state_perft)(kr_state *state, int depth, const kr_stop *stop);
    bool (*state_is_small)(const kr_state *state);

    int (*solver_new)(const kr_game *game, const kr_player *advisor, kr_solver **solver);
    void (*solver_free)(kr_solver *solver);
    int (*solver_solve)(kr_solver *solver, const kr_state *state, int32_t low, int32_t high,
                        double seconds, const kr_stop *stop, kr_solution *solution);
    int (*solver_book)(const kr_solver *solver, int plies, kr_book_entry *entries, int room);

    int (*searcher_new)(const kr_game *game, const kr_player *player, kr_searcher **searcher);
    void (*searcher_free)(kr_searcher *searcher);
    int (*searcher_choose)(kr_searcher *searcher, const kr_state *state, uint64_t seed,
                           const kr_request *request, const kr_stop *stop, kr_choice *choice);
    int (*searcher_evaluate)(kr_searcher *searcher, const kr_state *const *states, int32_t count,
                             int32_t *scores, float *logits);
    int (*searcher_visits)(const kr_searcher *searcher, uint32_t *visits);

    int (*batch_new)(const kr_game *game, const kr_player *player, int tree_count,
                     int leaves_a_tree, kr_mcts_batch **batch);
    void (*batch_free)(kr_mcts_batch *batch);
    int (*batch_start)(kr_mcts_batch *batch, int tree, const kr_state *state, uint64_t seed);
    int (*batch_collect)(kr_mcts_batch *batch, int8_t *observations, int8_t *masks);
    int (*batch_searching)(const kr_mcts_batch *batch);
    void (*batch_halt)(kr_mcts_batch *batch);
    int (*batch_resume)(kr_mcts_batch *batch, int count, const float *logits, const float *values);
    int (*batch_result)(const kr_mcts_batch *batch, int tree, kr_choice *choice, uint32_t *visits);

    int64_t (*env_bytes)(const kr_game *game, int32_t count);
    int (*env_new)(const kr_game *game, int32_t count, int threads, kr_env **env);
    void (*env_free)(kr_env *env);
    void (*env_reset)(kr_env *env, const uint64_t *seeds, const kr_env_rows *rows);
    int32_t (*env_step)(kr_env *env, const int64_t *actions, uint64_t *seeds,
                        const kr_env_rows *rows);
    const kr_state *(*env_state)(const kr_env *env, int32_t index); /* not a copy */

    int (*play_games)(const kr_game *game, const kr_player *players, const kr_batch *batch,
                      const kr_stop *stop, const kr_records *records);
    int (*draw_opening)(const kr_game *game, const kr_batch *batch, int64_t number, int32_t *moves,
                        uint64_t *seed);
    int (*replay)(const kr_game *game, const kr_transcripts *games, const kr_positions *positions);

    int (*table_train)(const kr_game *game, kr_model *const tables[2], const kr_table_rule *rule,
                       const kr_batch *batch, const kr_stop *stop, int64_t results[3]);
    int (*tuples_train)(const kr_game *game, const kr_player *player, kr_tuple_weight *weights,
                        const kr_tuple_rule *rule, const kr_batch *batch, const kr_stop *stop,
                        kr_tuple_loss *loss);
    const kr_alphazero *alphazero;
    int (*qnet_train)(const kr_game *game, const kr_qnet_task *task, const kr_stop *stop);
};

#define FAMILY_SYMBOL(name, path) ON_PATH(JOIN(kr_family_, name), path)
