/* A residual network, as inference reads it. */
#pragma once

#include "eval/model.h"
#include "eval/resnet/interface.h"

enum {
    TILE_POINTS = 25, /* of a tile's transform, and so the matrices of a convolution */
    RESULT_OUTPUT = 0,
    MARGIN_OUTPUT = 1,
    VALUE_OUTPUTS = 2,
    RESNET_LOGIT_UNIT = 1024
};

typedef struct {
    kr_model base;
    kr_resnet spec;
    _Alignas(64) float weights[];
} Resnet;

KR_INLINE int filter_matrices(const kr_resnet *spec) {
    return spec->width * spec->height > 1 ? TILE_POINTS : 1;
}

KR_INLINE int flat_inputs(const kr_resnet *spec) {
    return spec->width * spec->height * spec->flat_planes;
}

KR_INLINE int flat_outputs(const kr_resnet *spec) {
    return spec->flat_planes ? (spec->actions + KR_RESNET_LANES - 1) & -KR_RESNET_LANES : 0;
}

/* The actions whose logits come from cells. They are the first. */
KR_INLINE int cell_actions(const kr_resnet *spec) {
    return spec->by_column ? spec->width : spec->width * spec->height * spec->policy_planes;
}
