/* The weights of a shape network, and which accumulators each cell changes. */
#pragma once

#include "base/simd.h"
#include "eval/model.h"
#include "eval/patterns/index.h"
#include "eval/shapenet/interface.h"

enum {
    MAX_WIDTH = 2 * KR_SHAPENET_MAX_CHANNELS, /* a row's channels, for both players */
    SHAPENET_LOGIT_UNIT = 1024 /* a move that scores this much higher is e times as likely best */
};

/* A placement through a cell. Of those that share an accumulator, the first leads. */
typedef struct {
    uint16_t placement, power, accumulator;
    uint16_t leader; /* the place of the accumulator's leader among the cell's touches */
} Touch;

typedef struct {
    kr_model base;
    PatternIndex index;
    int accumulator_count, width, phase_count, feature_count;
    int units[KR_SHAPENET_LAYERS + 1]; /* 0 after the last */
    int weight_count, bias_count;      /* for one phase and mover */
    /* Accumulator a has the placements from first_placement[a] up to first_placement[a + 1]. */
    int32_t first_placement[KR_MAX_CELLS + 1];
    /* A cell's touches lie where its occurrences do in the index, with the leaders first. */
    Touch *touches;
    uint8_t leader_counts[KR_MAX_CELLS];
    int16_t *table; /* [entry][width] */
    int16_t *features, *policy, *weights;
    int32_t *biases;
    _Alignas(64) int32_t empty_totals[MAX_WIDTH];
    int most_leaders; /* of any cell */
} ShapeNet;

/* Checks a layout, and makes its index with the placements in their given order. */
int shapenet_index_init(PatternIndex *index, const kr_shapenet_layout *layout);
