/* Runs one piece of work on several threads. */
#pragma once

#include <pthread.h>

#include "base/api.h"

enum { THREAD_STACK = 8 << 20 }; /* the deepest search needs about 2 MB */

/* Calls `work` on each of `count` items of `size` bytes, on the first in this thread. An item whose
 * thread cannot be started is done here afterwards, so none may wait for another. */
static void run_threads(void *(*work)(void *), void *items, size_t size, int count) {
    pthread_t threads[KR_MAX_THREADS];
    bool started[KR_MAX_THREADS];
    pthread_attr_t roomy;
    bool usable = count > 1 && !pthread_attr_init(&roomy);
    if (usable) pthread_attr_setstacksize(&roomy, THREAD_STACK);
    for (int i = 1; i < count; i++)
        started[i] = usable && !pthread_create(&threads[i], &roomy, work, (char *)items + i * size);
    work(items);
    for (int i = 1; i < count; i++) {
        if (started[i])
            pthread_join(threads[i], NULL);
        else
            work((char *)items + i * size);
    }
    if (usable) pthread_attr_destroy(&roomy);
}
