/* kinrow.h with what C needs around it. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/asserts.h"
#include "kinrow.h"

#define KR_INLINE static inline __attribute__((always_inline))

#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define KR_NOINLINE static __attribute__((noinline, unused))
/* Keeps the compiler from vectorising a loop, where that measures slower. */
#define KEEP_SCALAR(variable) __asm__("" : "+r"(variable))

/* Reads and writes of an atomic that order nothing else, and cost no more than plain ones. */
#define LOAD(variable) atomic_load_explicit(&(variable), memory_order_relaxed)
#define STORE(variable, value) atomic_store_explicit(&(variable), value, memory_order_relaxed)

#define JOIN_(a, b) a##b
#define JOIN(a, b) JOIN_(a, b)
/* The name of something that is compiled once for each code path. */
#define ON_PATH(name, path) JOIN(name, JOIN(_, path))

struct kr_stop {
    atomic_bool requested;
};

static inline void request_stop(kr_stop *stop) { atomic_store(&stop->requested, true); }

static inline bool stop_requested(const kr_stop *stop) { return stop && LOAD(stop->requested); }

static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }
static inline int64_t min_int64(int64_t a, int64_t b) { return a < b ? a : b; }
static inline int clamp_int(int value, int low, int high) {
    return max_int(low, min_int(value, high));
}
/* The numbers have usually just been stored one by one, and a vector load would wait for that. */
static inline int32_t max_of(const int32_t *numbers, int count) {
    int32_t most = INT32_MIN;
    for (int i = 0; i < count; i++) {
        most = max_int(most, numbers[i]);
        KEEP_SCALAR(most);
    }
    return most;
}
static inline bool within(int64_t value, int64_t low, int64_t high) {
    return value >= low && value <= high;
}
