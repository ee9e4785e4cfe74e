/* What a search may spend, and how it learns that it must end. */
#pragma once

#include "base/api.h"
#include "base/clock.h"

enum { POLL_NODES = 256 };

typedef struct {
    int64_t nodes, next_poll;
    bool halted;
    int64_t limit;            /* of nodes; 0 for none */
    double started, deadline; /* both 0 without a time limit */
    double target; /* on a game clock, the seconds that a typical move deserves; else 0 */
    kr_variations *variations; /* or NULL */
    const kr_stop *stop;
    const kr_stop *pass_done; /* raised by another thread of the same search; may be NULL */
} Budget;

static inline Budget budget_of(int64_t nodes, double seconds, const kr_stop *stop) {
    double now = seconds > 0 ? clock_seconds() : 0;
    return (Budget){.limit = nodes, .started = now, .deadline = now + seconds, .stop = stop};
}

KR_NOINLINE void budget_poll(Budget *budget) {
    int64_t limit = budget->limit;
    budget->next_poll = budget->nodes + POLL_NODES;
    if (limit && budget->next_poll > limit) budget->next_poll = limit;
    budget->halted = stop_requested(budget->stop) || stop_requested(budget->pass_done) ||
                     (limit && budget->nodes >= limit) ||
                     (budget->deadline > 0 && clock_seconds() >= budget->deadline);
}

KR_INLINE void count_node(Budget *budget) {
    if (UNLIKELY(++budget->nodes >= budget->next_poll)) budget_poll(budget);
}
