/* A pool of threads that runs one function on several items, time after time.
 *
 * Its threads start when they are first needed and wait between runs. A search joins them before it
 * returns, so none outlives a call from Python, and a process may branch between calls. */
#pragma once

#include <pthread.h>

#include "base/api.h"

enum { THREAD_STACK = 8 << 20 }; /* the deepest search needs about 2 MB */

typedef struct ThreadPool ThreadPool;

typedef struct {
    ThreadPool *pool;
    void *item;
    pthread_t thread;
} Helper;

struct ThreadPool {
    void (*work)(void *item);
    char *items;
    size_t item_size;
    int item_count;

    bool started;
    int helper_count; /* helper i has item i + 1 */
    pthread_mutex_t lock;
    pthread_cond_t run_begun, run_ended;
    unsigned runs; /* these three are guarded by the lock */
    int working;
    bool closing;
    Helper helpers[KR_MAX_THREADS - 1];
};

static inline void pool_init(ThreadPool *pool, void (*work)(void *), void *items, size_t item_size,
                             int item_count) {
    pool->work = work, pool->items = items;
    pool->item_size = item_size, pool->item_count = item_count;
    pool->started = false;
    pool->helper_count = 0;
}

static inline void *helper_main(void *argument) {
    const Helper *helper = argument;
    ThreadPool *pool = helper->pool;
    pthread_mutex_lock(&pool->lock);
    for (unsigned done = 0;; done++) {
        while (pool->runs == done && !pool->closing)
            pthread_cond_wait(&pool->run_begun, &pool->lock);
        if (pool->closing) break;
        pthread_mutex_unlock(&pool->lock);
        pool->work(helper->item);
        pthread_mutex_lock(&pool->lock);
        if (--pool->working == 0) pthread_cond_signal(&pool->run_ended);
    }
    pthread_mutex_unlock(&pool->lock);
    return NULL;
}

static inline void start_helpers(ThreadPool *pool) {
    pool->started = true;
    pool->runs = 0, pool->closing = false;
    pool->lock = (pthread_mutex_t)PTHREAD_MUTEX_INITIALIZER;
    pool->run_begun = pool->run_ended = (pthread_cond_t)PTHREAD_COND_INITIALIZER;
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes)) return;
    pthread_attr_setstacksize(&attributes, THREAD_STACK);
    for (; pool->helper_count < pool->item_count - 1; pool->helper_count++) {
        Helper *helper = &pool->helpers[pool->helper_count];
        helper->pool = pool;
        helper->item = pool->items + (size_t)(pool->helper_count + 1) * pool->item_size;
        if (pthread_create(&helper->thread, &attributes, helper_main, helper)) break;
    }
    pthread_attr_destroy(&attributes);
}

/* Works on every item, on the first in this thread, and returns when all are done. An item whose
 * thread could not be started is done here too, so no item may wait for another. */
static inline void pool_run(ThreadPool *pool) {
    if (!pool->started) start_helpers(pool);
    pthread_mutex_lock(&pool->lock);
    pool->runs++;
    pool->working = pool->helper_count;
    pthread_cond_broadcast(&pool->run_begun);
    pthread_mutex_unlock(&pool->lock);

    pool->work(pool->items);
    for (int i = pool->helper_count + 1; i < pool->item_count; i++)
        pool->work(pool->items + (size_t)i * pool->item_size);

    pthread_mutex_lock(&pool->lock);
    while (pool->working) pthread_cond_wait(&pool->run_ended, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

/* Ends the threads. The next run starts new ones. */
static inline void pool_join(ThreadPool *pool) {
    if (!pool->started) return;
    pthread_mutex_lock(&pool->lock);
    pool->closing = true;
    pthread_cond_broadcast(&pool->run_begun);
    pthread_mutex_unlock(&pool->lock);
    while (pool->helper_count) pthread_join(pool->helpers[--pool->helper_count].thread, NULL);
    pthread_cond_destroy(&pool->run_begun);
    pthread_cond_destroy(&pool->run_ended);
    pthread_mutex_destroy(&pool->lock);
    pool->started = false;
}
