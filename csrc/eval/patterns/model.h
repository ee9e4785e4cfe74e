/* The weights of a pattern model. */
#pragma once

#include "base/simd.h"
#include "eval/model.h"
#include "eval/patterns/index.h"

/* An entry of up to four phases, for either side to move: one vector load fetches them all. */
typedef Shorts8 WideEntry;
enum { WIDE_PHASES = 4, MAX_PHASES = 64 };

/* A narrow entry is two numbers packed as first + second * 65536. In either form each number is
 * within KR_MAX_WEIGHT, so the difference of two entries has the same form. */
typedef struct {
    kr_model base;
    PatternIndex index;
    int kind, table_count, feature_count;
    bool wide;
    int32_t *tables;       /* narrow [table_count][entry_count], or WideEntry [entry_count] */
    int16_t *mover_tables; /* [table_count][mover][entry_count], in their place for index_stack.h */
    int16_t *feature_weights;
} PatternModel;
