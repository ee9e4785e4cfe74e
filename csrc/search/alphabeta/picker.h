/* Hands out moves from the highest rank down, and equal ones in their given order. Most nodes end
 * after a move or two, so finding each in turn beats sorting. */
#pragma once

#include "games/game.h"

enum { PICKER_PLACES = 1024 };
_Static_assert((int)MAX_MOVES <= (int)PICKER_PLACES, "a move's place must fit in its key");

typedef struct {
    int length;                   /* padded to whole vectors */
    int32_t ranks[MAX_MOVES + 8]; /* within 2^21 either way; keys once started */
} Picker;

KR_INLINE void picker_start(Picker *picker, int count) {
    for (int i = 0; i < count; i++) {
        ASSERT(within(picker->ranks[i], 1 - (1 << 21), (1 << 21) - 1));
        picker->ranks[i] = picker->ranks[i] * PICKER_PLACES + (PICKER_PLACES - 1 - i);
    }
    for (int i = 0; i < 8; i++) picker->ranks[count + i] = INT32_MIN;
    picker->length = (count + 7) & ~7;
}

/* The place of the next move. */
KR_INLINE int picker_next(Picker *picker) {
    int32_t top = INT32_MIN;
    for (int i = 0; i < (picker->length & ~7); i++) top = max_int(top, picker->ranks[i]);
    int place = PICKER_PLACES - 1 - (top & (PICKER_PLACES - 1));
    picker->ranks[place] = INT32_MIN;
    return place;
}
