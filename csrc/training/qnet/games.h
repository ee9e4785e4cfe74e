/* Games in which a Q-network learns from each of its moves as soon as it is to move again, as in
 * Björkqvist and Wester's algorithm 2. */
#pragma once

#include "play/openings.h"
#include "search/searcher.h"
#include "training/qnet/network.h"

typedef struct {
    const kr_qnet_task *task;
    QNetwork network;
    kr_searcher *opponent; /* or NULL */
    State *state;
    QDecision decisions[3];
    QDecision *waiting[2]; /* by colour: its last decision, not yet learnt from; or NULL */
} QTrainer;

/* Moves the Q of a colour's waiting decision towards `target`. `next` is NULL at the game's end. */
static void update_q(QTrainer *trainer, int colour, float target, QDecision *next) {
    const QNetwork *network = &trainer->network;
    const kr_qnet_rule *rule = &trainer->task->rule;
    const QDecision *decision = trainer->waiting[colour];
    HiddenLayer hidden;
    run_hidden_layer(network, decision, &hidden);
    float sum = output_sum(network, decision->set, &hidden, decision->output);
    float value = q_value(network, sum), miss = target - value;
    float slope =
        activation_derivative(network->spec.output_activation, floats_of(sum), floats_of(value))[0];
    float error = rule->step_size * (!next && rule->adds_reward ? target : miss);
    trainer->waiting[colour] = NULL;
    qnet_descend(network, decision, &hidden, rule->rate * error * slope, rule->momentum,
                 (QDecision *[]){next, trainer->waiting[!colour]}, 2);
    trainer->task->loss->squared_error += miss * miss;
    trainer->task->loss->updates++;
}

/* Gives the place of the highest. */
static int sum_outputs(const QNetwork *network, const QDecision *decision, const int32_t *moves,
                       int count, float *sums) {
    HiddenLayer hidden;
    run_hidden_layer(network, decision, &hidden);
    int best = 0;
    for (int i = 0; i < count; i++)
        sums[i] = output_sum(network, decision->set, &hidden, moves[i] & KR_OUTPUT_MASK);
    for (int i = 1; i < count; i++) best = sums[i] > sums[best] ? i : best;
    return best;
}

static int draw_q_move(const QNetwork *network, const QDecision *decision, const int32_t *moves,
                       int count, float beta, Random *random) {
    float sums[MAX_MOVES], limit = (float)KR_MAX_SCORE / KR_NETWORK_UNIT;
    int32_t scores[MAX_MOVES];
    if (count == 1) return moves[0];
    int best = sum_outputs(network, decision, moves, count, sums);
    for (int i = 0; i < count; i++)
        scores[i] = sums[i] > limit    ? KR_MAX_SCORE
                    : sums[i] > -limit ? (int32_t)(sums[i] * KR_NETWORK_UNIT)
                                       : -KR_MAX_SCORE;
    kr_model head = {.policy_unit = KR_NETWORK_UNIT,
                     .policy_activation = network->spec.output_activation};
    return moves[draw_by_softmax(&head, scores, count, best, beta, random)];
}

/* A forced pass has no output, and is no decision. */
static int32_t learn_and_choose(QTrainer *trainer, int colour, float beta, Random *random) {
    QNetwork *network = &trainer->network;
    int32_t moves[MAX_MOVES];
    int count = state_moves(trainer->state, moves);
    if ((moves[0] & KR_OUTPUT_MASK) >= network->output_count) return moves[0];

    QDecision *now = trainer->decisions;
    while (now == trainer->waiting[0] || now == trainer->waiting[1]) now++;
    int8_t cells[KR_MAX_CELLS];
    state_board(trainer->state, cells);
    qnet_observe(network, cells, colour, now);
    if (trainer->waiting[colour]) {
        float sums[MAX_MOVES];
        int best = sum_outputs(network, now, moves, count, sums);
        update_q(trainer, colour, q_value(network, sums[best]), now);
    }
    int32_t move = draw_q_move(network, now, moves, count, beta, random);
    now->output = move & KR_OUTPUT_MASK;
    trainer->waiting[colour] = now;
    return move;
}

static int play_learning_game(QTrainer *trainer, int64_t number, const kr_stop *stop,
                              MoveLog *log) {
    const kr_qnet_rule *rule = &trainer->task->rule;
    const kr_batch *batch = trainer->task->batch;
    State *state = trainer->state;
    uint64_t seed;
    int status = open_game(state, batch, number, log, &seed);
    if (status != KR_OK) return status;
    if (trainer->opponent) searcher_new_game(trainer->opponent);
    Random random = play_stream(batch, number);
    float beta = (float)(rule->softmax + rule->softmax_rise * (double)number);
    int own_seat = (int)(number / rule->colour_games % 2);
    kr_view view;
    while (!(view = state_view(state)).over) {
        kr_choice choice;
        if (!trainer->opponent || state_seat(state, view.to_move) == own_seat)
            choice.move = learn_and_choose(trainer, view.to_move, beta, &random);
        else if ((status = searcher_choose(trainer->opponent, state, &random, stop, &choice)))
            return status;
        state_play(state, choice.move);
        log_move(log, choice.move);
    }
    for (int colour = 0; colour < 2; colour++) {
        float reward = view.winner == KR_NOBODY ? 0 : view.winner == colour ? 1 : -1;
        if (trainer->waiting[colour]) update_q(trainer, colour, reward, NULL);
    }
    return KR_OK;
}

static int play_learning_games(QTrainer *trainer, const kr_stop *stop) {
    const kr_qnet_task *task = trainer->task;
    int status = KR_OK, max_plies = state_game(trainer->state)->info.max_plies;
    for (int64_t i = 0; i < task->batch->count && status == KR_OK; i++) {
        MoveLog log = {.moves = task->moves ? task->moves + i * max_plies : NULL};
        status = stop_requested(stop)
                     ? KR_STOPPED
                     : play_learning_game(trainer, task->batch->first + i, stop, &log);
    }
    for (int i = 0; i < task->spec.set_count; i++)
        reset_decay(&trainer->network, &trainer->network.sets[i]);
    return status;
}

static int train_qnet(const kr_game *game, const kr_qnet_task *task, const kr_stop *stop) {
    QNetwork network;
    if (!qnet_init(&network, &task->spec, board_area(game), game->info.outputs) ||
        task->weight_count != 8 * task->spec.set_count * (int64_t)network.set_size ||
        !is_valid_batch(game, task->batch) || task->rule.colour_games < 1 ||
        !(task->rule.momentum >= 0 && task->rule.momentum < 1))
        return KR_BAD_ARGUMENT;
    size_t bytes = (size_t)task->weight_count * sizeof *task->weights;
    QTrainer *trainer = aligned_new(sizeof *trainer);
    Floats *weights = aligned_new(bytes);
    State *state = state_new(game);
    int status = trainer && weights && state ? KR_OK : KR_NO_MEMORY;
    if (status == KR_OK && task->opponent)
        status = searcher_new(game, task->opponent, &trainer->opponent);
    if (status == KR_OK) {
        qnet_use_memory(&network, memcpy(weights, task->weights, bytes));
        trainer->task = task;
        trainer->network = network;
        trainer->state = state;
        status = play_learning_games(trainer, stop);
        memcpy(task->weights, weights, bytes);
        searcher_free(trainer->opponent);
    }
    free(state);
    aligned_free(weights);
    aligned_free(trainer);
    return status;
}
