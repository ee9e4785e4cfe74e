/* The root of self-play as Silver and others describe it for AlphaZero: Dirichlet noise on the
 * priors, and a policy in proportion to the visits. */
#pragma once

#include "search/mcts/tree.h"

static const float NOISE_CONCENTRATION = 10; /* the sum of the moves' alphas */

KR_INLINE double positive_uniform(Random *random) { return 1 - random_uniform(random); }

/* Marsaglia and Tsang's method draws for a shape of one more, which is then scaled down. */
static double random_gamma(Random *random, double shape) {
    double d = shape + 2.0 / 3, scale = pow(positive_uniform(random), 1 / shape);
    for (;;) {
        double radius = sqrt(-2 * log(positive_uniform(random)));
        double normal = radius * cos(6.283185307179586 * random_uniform(random));
        double root = 1 + normal / sqrt(9 * d), cube = root * root * root;
        if (cube > 0 &&
            log(positive_uniform(random)) < normal * normal / 2 + d - d * cube + d * log(cube))
            return d * cube * scale;
    }
}

static void add_dirichlet_noise(Branch root, float share, Random *random) {
    double noise[MAX_MOVES], total = 1e-300;
    for (int i = 0; i < root.count; i++)
        total += noise[i] = random_gamma(random, NOISE_CONCENTRATION / (float)root.count);
    for (int i = 0; i < root.count; i++)
        root.children[i].prior += share * ((float)(noise[i] / total) - root.children[i].prior);
}

/* Writes each child's share of the visits, leaving out proven losses, and gives the mean value of
 * those visits. The root must be unproven. */
static float visit_policy(Branch root, float *policy) {
    float total = 0, value = 0;
    for (int i = 0; i < root.count; i++) {
        const TreeNode *child = root.children + i;
        float visits = (float)LOAD(child->visits) + 1e-6f * (child->prior + 1e-6f);
        total += policy[i] = LOAD(child->proof) == PROVEN_LOSS ? 0 : visits;
    }
    for (int i = 0; i < root.count; i++)
        value += (policy[i] /= total) * tree_value(root.children + i);
    return value;
}

static TreeNode *draw_child(Branch root, const float *policy, Random *random) {
    float left = (float)random_uniform(random);
    for (int i = 0; i < root.count; i++)
        if ((left -= policy[i]) < 0) return root.children + i;
    return best_child(root);
}
