/* Where a search shows its best moves to another thread. */
#pragma once

#include <pthread.h>
#include <string.h>

#include "base/api.h"

struct kr_variations {
    pthread_mutex_t lock;
    int most, count;
    kr_choice choices[];
};

/* How many of the best moves a search should find, of the `moves` that it has. */
static inline int variations_wanted(const kr_variations *variations, int moves) {
    return variations ? min_int(variations->most, moves) : 1;
}

/* A search writes `choices` only between these two. */
static inline kr_choice *variations_open(kr_variations *variations) {
    pthread_mutex_lock(&variations->lock);
    return variations->choices;
}

static inline void variations_close(kr_variations *variations, int count) {
    ASSERT(within(count, 0, variations->most));
    variations->count = count;
    pthread_mutex_unlock(&variations->lock);
}

/* Puts a choice among the first `count`, which are in order of score, after any that equal it. With
 * no room, the worst is dropped. Gives the new count. */
static inline int insert_by_score(kr_choice *choices, int count, int most,
                                  const kr_choice *choice) {
    int place = count;
    while (place && choices[place - 1].score < choice->score) place--;
    if (place == most) return count;
    count = min_int(count + 1, most);
    memmove(choices + place + 1, choices + place, (size_t)(count - 1 - place) * sizeof *choice);
    choices[place] = *choice;
    return count;
}
