/* The root search of Danihelka, Guez, Schrittwieser and Silver, "Policy improvement by planning
 * with Gumbel". It draws a few moves from the policy without replacement, and shares the
 * simulations among them by sequential halving. Below the root, selection is PUCT. */
#pragma once

#include "search/mcts/simulation.h"

static const float VISIT_OFFSET = 50; /* the paper's c_visit */

typedef struct {
    float value_scale; /* its c_scale, for values from -1 to 1 */
    float root_value;  /* the evaluator's, for the side to move */
    int phase_simulations;
    int left, next, laps;     /* candidates; the place of the next one; laps left in this phase */
    int16_t order[MAX_MOVES]; /* of the children, with the candidates first */
    float draws[MAX_MOVES];   /* each child's logit plus its Gumbel noise */
} Gumbel;

/* For each child, what its value adds to its logit. One with no visit takes a mix of the root's
 * value and the others'. `values` receives those completed values. */
static void value_bonuses(const Gumbel *gumbel, Branch root, float *values, float *bonuses) {
    float visits = 0, most = 0, prior = 0, weighted = 0;
    for (const TreeNode *child = root.children; child < root.children + root.count; child++) {
        float own = (float)LOAD(child->visits);
        if (own == 0) continue;
        visits += own, most = own > most ? own : most;
        prior += child->prior, weighted += child->prior * tree_value(child);
    }
    float mixed = (gumbel->root_value + (prior > 0 ? visits * weighted / prior : 0)) / (1 + visits);
    for (int i = 0; i < root.count; i++) {
        const TreeNode *child = root.children + i;
        values[i] = LOAD(child->visits) ? tree_value(child) : mixed;
        bonuses[i] = (VISIT_OFFSET + most) * gumbel->value_scale * values[i];
        if (LOAD(child->proof) == PROVEN_LOSS) bonuses[i] = -1e4f;
    }
}

/* Brings the best `kept` of the first `among` children to the front, in order. */
static void keep_best(Gumbel *gumbel, Branch root, int among, int kept) {
    float values[MAX_MOVES], scores[MAX_MOVES];
    value_bonuses(gumbel, root, values, scores);
    for (int i = 0; i < root.count; i++) scores[i] += gumbel->draws[i];
    for (int16_t *place = gumbel->order; place < gumbel->order + kept; place++) {
        int16_t *best = place, displaced = *place;
        for (int16_t *other = place; other < gumbel->order + among; other++)
            if (scores[*other] > scores[*best]) best = other;
        *place = *best, *best = displaced;
    }
    gumbel->left = kept, gumbel->next = 0;
    gumbel->laps = max_int(gumbel->phase_simulations / kept, 1);
}

/* The root has just been given its priors. */
static void gumbel_start(Gumbel *gumbel, Branch root, int candidates, int simulations,
                         Random *random) {
    int kept = min_int(min_int(candidates, simulations), root.count), phases = 1;
    while (1 << phases < kept) phases++;
    gumbel->phase_simulations = simulations / phases;
    for (int i = 0; i < root.count; i++) {
        float exponential = (float)-log(random_uniform(random) + 0x1p-54) + 1e-30f;
        gumbel->draws[i] = logf(root.children[i].prior) - logf(exponential);
        gumbel->order[i] = (int16_t)i;
    }
    keep_best(gumbel, root, root.count, kept);
}

/* The child that the next simulation begins with. */
static TreeNode *gumbel_next(Gumbel *gumbel, Branch root) {
    if (gumbel->next == gumbel->left) {
        gumbel->next = 0;
        int half = max_int((gumbel->left + 1) / 2, min_int(gumbel->left, 2));
        if (--gumbel->laps == 0) keep_best(gumbel, root, gumbel->left, half);
    }
    return root.children + gumbel->order[gumbel->next++];
}

/* The best of the candidates that are left, or of all the moves if those are proven to lose. */
static TreeNode *gumbel_choice(Gumbel *gumbel, Branch root) {
    keep_best(gumbel, root, gumbel->left, 1);
    if (LOAD(root.children[*gumbel->order].proof) == PROVEN_LOSS)
        keep_best(gumbel, root, root.count, 1);
    return root.children + *gumbel->order;
}

/* Writes the improved policy, by child, and gives the value of following it. */
static float improved_policy(const Gumbel *gumbel, Branch root, float *policy) {
    float values[MAX_MOVES], top = -INFINITY, total = 0, value = 0;
    value_bonuses(gumbel, root, values, policy);
    for (int i = 0; i < root.count; i++) {
        policy[i] += logf(root.children[i].prior);
        top = policy[i] > top ? policy[i] : top;
    }
    for (int i = 0; i < root.count; i++) total += policy[i] = expf(policy[i] - top);
    for (int i = 0; i < root.count; i++) value += (policy[i] /= total) * values[i];
    return value;
}
