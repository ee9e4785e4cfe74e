/* The fixed evaluation of Ants, and what a model learns about a position beside its ants. */
#pragma once

#include "games/ants/node.h"

/* Petrakos's weights. */
KR_INLINE int32_t node_heuristic(Node *node) {
    const Frame *frame = node->top;
    return 15 * (count_bits(frame->board.own) - count_bits(frame->board.other)) + 10 * frame->lead +
           5 * (frame->own_eaten - frame->other_eaten) + (frame->jumping ? 10 : 0);
}

/* The two sides move in opposite directions, so each has weights of its own. */
KR_INLINE int node_phase(Node *node) { return node_mover(node); }

/* Most are listed once for each thing that they count, so that their weight is that of one. */
enum {
    HALF_POINTS, /* of a lead, counting each ant as a point and food eaten since the root as a half
                  */
    ANTS,
    RUNNERS, /* ants that are past all the other's */
    CAN_JUMP,
    SAFE_STEPS,             /* 0 to 11 or more, onto squares that the other does not attack */
    FOOD = SAFE_STEPS + 12, /* for each piece, the steps from the nearest ant: 1 to 6 */
    FOOD_STEPS = 6,
    MAX_FEATURES = 160
};
_Static_assert(FOOD + FOOD_STEPS <= OWNED_FEATURES, "a player's features must fit its half");

KR_INLINE int repeat(int16_t *features, int feature, int times) {
    for (int i = 0; i < times; i++) features[i] = (int16_t)feature;
    return max_int(times, 0);
}

KR_INLINE uint64_t one_step_on(uint64_t ants, int player) {
    return SQUARES & (shifted(ants, hop(player, 0)) | shifted(ants, hop(player, 1)));
}

/* For the player whose ants are `own`. `first` is the number of its first feature. */
KR_INLINE int players_features(Board board, int player, int half_points, int first,
                               int16_t *features) {
    int count = repeat(features, first + HALF_POINTS, half_points);
    count += repeat(features + count, first + ANTS, count_bits(board.own));
    count += repeat(features + count, first + RUNNERS,
                    count_bits(board.own & ~ahead_of(board.other, !player)));
    count += repeat(features + count, first + CAN_JUMP, jumpers(board, player) != 0);
    uint64_t reach = one_step_on(board.own, player);
    uint64_t safe = reach & free_squares(board) & ~one_step_on(board.other, !player);
    features[count++] = (int16_t)(first + SAFE_STEPS + min_int(count_bits(safe), 11));
    for (int steps = 0; steps < FOOD_STEPS && board.food; steps++) {
        count += repeat(features + count, first + FOOD + steps, count_bits(board.food & reach));
        board.food &= ~reach;
        reach = one_step_on(reach, player);
    }
    return count;
}

static int node_features(Node *node, int16_t *features) {
    const Frame *frame = node->top;
    int lead = frame->lead + count_bits(frame->board.own) - count_bits(frame->board.other);
    int half_points = clamp_int(2 * lead + frame->own_eaten - frame->other_eaten, -48, 48);
    int count = players_features(frame->board, frame->player, half_points, 0, features);
    return count + players_features(swap_sides(frame->board), !frame->player, -half_points,
                                    OWNED_FEATURES, features + count);
}
