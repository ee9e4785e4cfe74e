/* The steps of learning that NumPy cannot take quickly: their part of the C interface. */
#pragma once

#include "eval/patterns/interface.h"

/* ---- Kernels on arrays ---- */

typedef struct kr_tracer kr_tracer; /* follows a layout's entries through a run of boards */

/* Boards in the order of play, each with its game's number and the table's column that scores it.
 */
typedef struct {
    int32_t count;
    const int8_t *cells; /* [count][cell], as in kr_state_board */
    const int32_t *games;
    const int8_t *columns;
} kr_boards;

typedef struct {
    /* A scatter-add: to[numbers[i][j]] += rows[i]. */
    int (*add_rows)(float *to, int64_t to_count, const int32_t *numbers, int numbers_a_row,
                    const float *rows, int64_t count, int width);

    int (*tracer_new)(const kr_layout *layout, kr_tracer **tracer);
    void (*tracer_free)(kr_tracer *tracer);
    /* Lists each entry that a placement leaves (`before`) and takes (`after`) from one board to the
     * next; `counts` has how many for each board. A board with a `base` of 0 or more, as the first
     * must have, follows the empty board, and that base is added to the entries from there on.
     * Gives the total, or some number above `capacity` if they do not fit. */
    int64_t (*tracer_run)(const kr_tracer *tracer, const int8_t *boards, const int32_t *bases,
                          int32_t board_count, int64_t *counts, int64_t *before, int64_t *after,
                          int64_t capacity);

    /* Each board's sum of weights, from a table [entry][width] whose width is a multiple of 8. */
    int (*tracer_sums)(const kr_tracer *tracer, const kr_boards *boards, const float *table,
                       int width, float *sums);
    /* Adds the gradient of the sum of `errors` times those sums to such a table. */
    int (*tracer_gradient)(const kr_tracer *tracer, const kr_boards *boards, const float *errors,
                           int width, float *gradient);
} kr_kernels;

const kr_kernels *kr_kernels_of(const char *path); /* NULL if this CPU cannot run that path */

/* ---- Learners that update between two games. They use a batch's seed, first and count ---- */

typedef struct {
    int32_t win, draw, loss; /* added to the weight of each move made */
    int32_t tolerance;       /* a move this near to the best may be played */
    double epsilon;          /* the chance of any move */
    int32_t backs_up;        /* a move's weight becomes the value of what follows it instead */
} kr_table_rule;

/* Position tables play each other, and learn from each game. Table 0 begins the even games; the two
 * may be the same. `results` counts the first player's wins, the second's, and the draws. */
int kr_table_train(const kr_game *game, kr_model *const tables[2], const kr_table_rule *rule,
                   const kr_batch *batch, const kr_stop *stop, int64_t results[3]);

typedef struct {
    float weight, net_error, total_error;
} kr_tuple_weight;

typedef struct {
    float rate, trace_decay, discount;
    float variety; /* the chance of a move that is nearly as good as the best; it needs KR_FULL */
} kr_tuple_rule;

typedef struct {
    double squared_error; /* of positions, each before it was learnt from */
    int64_t positions;
} kr_tuple_loss;

/* An n-tuple network plays itself from the empty board, and learns from each game as it ends.
 * `weights` is [entry][side to move], and `loss` is added to. The player's layout needs a
 * `playable_step`. Its model's table is overwritten, so nothing else may use that model. */
int kr_tuples_train(const kr_game *game, const kr_player *player, kr_tuple_weight *weights,
                    const kr_tuple_rule *rule, const kr_batch *batch, const kr_stop *stop,
                    kr_tuple_loss *loss);
