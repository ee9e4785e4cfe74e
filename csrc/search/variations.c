#include "search/variations.h"

#include <stdlib.h>

kr_variations *kr_variations_new(int most) {
    if (most < 1) return NULL;
    kr_variations *variations = calloc(1, sizeof *variations + (size_t)most * sizeof(kr_choice));
    if (!variations) return NULL;
    variations->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    variations->most = most;
    return variations;
}

void kr_variations_free(kr_variations *variations) {
    pthread_mutex_destroy(&variations->lock);
    free(variations);
}

int kr_variations_read(kr_variations *variations, kr_choice *choices) {
    const kr_choice *shown = variations_open(variations);
    int count = variations->count;
    memcpy(choices, shown, (size_t)count * sizeof *choices);
    variations_close(variations, count);
    return count;
}
