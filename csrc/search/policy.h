/* Play without search, by a network that rates moves. */
#pragma once

#include "search/search.h"

/* Draws a move's place, in proportion to exp(beta * its activated output). */
static int draw_by_softmax(const kr_network *network, const int32_t *scores, int count, int best,
                           float beta, Random *random) {
    Floats weights[MAX_MOVES / 8 + 1];
    int vectors = (count + 7) / 8;
    weights[vectors - 1] = floats_of(0);
    for (int i = 0; i < count; i++) weights[i / 8][i % 8] = (float)scores[i] / KR_NETWORK_UNIT;
    activate(network->form.output_activation, weights, weights, vectors);
    float top = weights[best / 8][best % 8], total = 0;
    for (int i = 0; i < vectors; i++) weights[i] = floats_exp(beta * (weights[i] - top));
    for (int i = 0; i < count; i++) total += weights[i / 8][i % 8];
    float left = (float)random_share(random) * total;
    for (int i = 0; i < count; i++)
        if ((left -= weights[i / 8][i % 8]) < 0) return i;
    return best;
}

/* The score is the best move's, even where a softmax draws another. */
static void follow_policy(Search *search, Random *random, kr_choice *choice) {
    Walker *walker = &search->walker;
    int32_t moves[MAX_MOVES], scores[MAX_MOVES];
    int count = node_moves(&walker->node, moves), pick = 0;
    choice->score = rate_moves(walker, moves, count, scores);
    for (uint32_t i = 0, equals = 0; i < (uint32_t)count; i++)
        if (scores[i] == choice->score && (!equals++ || !random_below(random, equals)))
            pick = (int)i;
    float beta = (float)search->player.softmax;
    if (beta >= 0 && count > 1)
        pick = draw_by_softmax(walker->network, scores, count, pick, beta, random);
    choice->move = moves[pick];
    search->budget.nodes = 1;
}
