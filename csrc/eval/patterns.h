#pragma once

#include "eval/pattern_index.h"

struct kr_patterns {
    PatternIndex index;
    int kind, table_count;
    /* [table_count][entry_count]. An entry's two numbers are packed as first + second * 65536, so
     * one load fetches both. Each is within KR_MAX_WEIGHT, so a difference of entries fits too. */
    int32_t *tables;
};
