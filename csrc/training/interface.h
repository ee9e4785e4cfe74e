/* The steps of learning that NumPy cannot take quickly: their part of the C interface. */
#pragma once

#include "eval/shapenet/interface.h"

/* ---- Kernels on arrays ---- */

/* Computes a pattern model's sums, and steps along their gradient. One thread may use it at a time.
 */
typedef struct kr_tracer kr_tracer;

enum { KR_PHASE_GROUP = 4 };

/* A tracer's weights and moments are float [groups][count][KR_PHASE_GROUP]: each row has a number
 * for each phase of a group. Entries may share a row, and the last rows are the game's features. */
typedef struct {
    int32_t groups, count, features;
    int32_t *of_entry; /* [entry][side to move] */
} kr_rows;

/* Boards in the order of play. */
typedef struct {
    int32_t count;
    int64_t feature_total;
    const int32_t *games; /* a number that changes where a new game begins */
    const int8_t *cells;  /* [count][cell], as in kr_state_board, or 3 for a playable cell */
    const int8_t *to_move, *phases;
    const int32_t *feature_counts;
    const int16_t *features; /* [feature_total]: each board's, end to end */
} kr_boards;

/* A step of AdaGrad in proportion to each weight's size:
 *
 *     moment = moment_decay * moment + gradient^2
 *     weight += rate * (min_scale + |weight|) * gradient / sqrt(moment + 1)
 *
 * The 1 keeps a small error from making a full step. The weight then stays within +-limit. */
typedef struct {
    float rate, min_scale, moment_decay, limit;
    int32_t sparse; /* steps only the weights that a board uses, and all of the empty board's */
} kr_adagrad;

/* Rows that are each a sum of rows of a table. */
typedef struct {
    int64_t count;
    int32_t numbers_a_row, width; /* which is a multiple of 8 */
    const int32_t *numbers;       /* [count][numbers_a_row] */
} kr_row_list;

typedef struct {
    int64_t count;
    float *weights;  /* [count][width] */
    float *moments;  /* [count] */
    int32_t *places; /* [count]: zeros, which a step uses and leaves as they were */
} kr_row_table;

/* A step of RMSProp with one moment for a whole row. Rows that a batch does not use stay as they
 * are.
 *
 *     moment = moment_decay * moment + the mean of gradient^2
 *     weight += rate * gradient / sqrt(moment + floor) */
typedef struct {
    float rate, moment_decay, floor;
} kr_rmsprop;

/* The passes of a shape network over a batch of boards. One thread may use it at a time. */
typedef struct kr_shapenet_pass kr_shapenet_pass;

/* A policy's part of a forward pass. Its moves are to empty cells. */
typedef struct {
    const float *weights; /* [mover][player][channel] */
    const int32_t
        *moves;      /* [board]: the cell that was played, or -1 where there is none to learn */
    float weight;    /* of each move's logarithm of its chance, in the gradients */
    float *chances;  /* [board]: receives those of the moves */
    float *gradient; /* receives that of the weights */
} kr_shapenet_policy;

typedef struct {
    /* A scatter-add: to[numbers[i][j]] += rows[i]. */
    int (*add_rows)(float *to, int64_t to_count, const int32_t *numbers, int numbers_a_row,
                    const float *rows, int64_t count, int width);
    int (*sum_rows)(const float *table, int64_t table_rows, const kr_row_list *list, float *sums);
    /* Steps a table along its gradient, which follows from that of the list's sums. */
    int (*step_rows)(const kr_row_table *table, const kr_row_list *list, const float *by_sum,
                     kr_rmsprop rule);

    int (*tracer_new)(const kr_layout *layout, const kr_rows *rows, kr_tracer **tracer);
    void (*tracer_free)(kr_tracer *tracer);
    /* Each board's sum of weights. */
    int (*tracer_sums)(kr_tracer *tracer, const kr_boards *boards, const float *weights,
                       float *sums);
    /* Steps along the gradient of the sum of `errors` times those sums. */
    int (*tracer_step)(kr_tracer *tracer, const kr_boards *boards, const float *errors,
                       kr_adagrad rule, float *weights, float *moments);

    /* An entry has a pair of rows, one for each player, and entries may share a pair. */
    int (*shapenet_pass_new)(const kr_shapenet_layout *layout, const int32_t *pair_of_entry,
                             int32_t pair_count, kr_shapenet_pass **pass);
    void (*shapenet_pass_free)(kr_shapenet_pass *pass);
    /* Takes a batch for the next two calls. Lists the pairs that it uses, and gives their number.
     */
    int (*shapenet_trace)(kr_shapenet_pass *pass, const kr_boards *boards, int32_t *pairs);
    /* `table` has those pairs' channels, and `totals` receives each board's. `policy` may be NULL.
     */
    int (*shapenet_forward)(kr_shapenet_pass *pass, const kr_boards *boards, const float *table,
                            const kr_shapenet_policy *policy, float *totals);
    /* From the totals' gradient, which it overwrites, and the policy's, makes the table's. */
    int (*shapenet_backward)(kr_shapenet_pass *pass, float *by_totals, float *by_table);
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
