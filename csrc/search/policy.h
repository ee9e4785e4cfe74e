/* Play with no search, by the evaluator's policy. The score reported is the best move's. */
#pragma once

#include "eval/activations.h"
#include "search/position.h"

/* Draws a move's place, in proportion to exp(beta * its activated output). */
static int draw_by_softmax(const kr_model *model, const int32_t *scores, int count, int best,
                           float beta, Random *random) {
    Floats weights[MAX_MOVES / 8 + 1];
    int vectors = (count + 7) / 8;
    weights[vectors - 1] = floats_of(0);
    for (int i = 0; i < count; i++) weights[i / 8][i % 8] = (float)scores[i];
    for (int i = 0; i < vectors; i++) weights[i] /= (float)model->policy_unit;
    activate(model->policy_activation, weights, weights, vectors);
    float top = weights[best / 8][best % 8], total = 0;
    for (int i = 0; i < vectors; i++) weights[i] = floats_exp(beta * (weights[i] - top));
    for (int i = 0; i < count; i++) total += weights[i / 8][i % 8];
    float left = (float)random_uniform(random) * total;
    for (int i = 0; i < count; i++)
        if ((left -= weights[i / 8][i % 8]) < 0) return i;
    return best;
}

/* Both draw uniformly among the places of the best score. They take different numbers from the
 * random stream, so a seed gives the same games only while each method keeps its own. */

static int draw_best_by_reservoir(const int32_t *scores, int count, Random *random) {
    int32_t best = max_of(scores, count);
    int place = 0;
    for (uint32_t i = 0, ties = 0; i < (uint32_t)count; i++)
        if (scores[i] == best && (!ties++ || !random_below(random, ties))) place = (int)i;
    return place;
}

static int draw_best_at_once(const int32_t *scores, int count, Random *random) {
    int places[MAX_MOVES], ties = 0;
    int32_t best = INT32_MIN;
    for (int i = 0; i < count; i++) { /* without branches, which would be hard to predict */
        ties &= -(scores[i] <= best);
        best = max_int(best, scores[i]);
        places[ties] = i;
        ties += scores[i] == best;
    }
    return places[random_below(random, (uint32_t)ties)];
}

static void follow_policy(Position *position, const kr_player *player, Random *random,
                          kr_choice *choice) {
    int32_t moves[MAX_MOVES], scores[MAX_MOVES];
    int count = node_moves(&position->node, moves);
    position_policy(position, moves, count, scores);
    int place = player->method == KR_LOOKUP ? draw_best_at_once(scores, count, random)
                                            : draw_best_by_reservoir(scores, count, random);
    choice->score = scores[place];
    if (player->softmax >= 0 && count > 1)
        place = draw_by_softmax(position->evaluator.model, scores, count, place,
                                (float)player->softmax, random);
    choice->move = moves[place];
}
