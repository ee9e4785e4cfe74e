/* kinrow.h with what C needs around it. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "kinrow.h"

#define KR_INLINE static inline __attribute__((always_inline))

#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define KR_NOINLINE static __attribute__((noinline, unused))
/* Keeps the compiler from vectorising a loop, where that measures slower. */
#define KEEP_SCALAR(variable) __asm__("" : "+r"(variable))

struct kr_stop {
    atomic_bool requested;
};

static inline bool stop_requested(const kr_stop *stop) {
    return stop && atomic_load_explicit(&stop->requested, memory_order_relaxed);
}

static inline int min_int(int a, int b) { return a < b ? a : b; }
static inline int max_int(int a, int b) { return a > b ? a : b; }
static inline int clamp_int(int value, int low, int high) {
    return max_int(low, min_int(value, high));
}
static inline bool within(int64_t value, int64_t low, int64_t high) {
    return value >= low && value <= high;
}
