/* One pass over the moves of the root, by one thread or by several. */
#pragma once

#include "search/alphabeta.h"
#include "search/threads.h"

enum { THREADED_DEPTH = 4 }; /* a shallower pass ends before a thread has started */

typedef struct {
    int count, depth;
    int32_t alpha, beta;
    int32_t score;    /* as any search gives it */
    bool finished;    /* or else it was halted */
    bool improved;    /* whether the choice is from this pass */
    kr_choice choice; /* the best move known */
    int32_t moves[MAX_MOVES];
} Pass;

/* A thread's search and its copy of the pass. */
typedef struct {
    Search search;
    Pass pass;
} Worker;

/* Each new best move goes to the front, so even a pass cut short by the budget has compared its
 * choice with the previous pass's. */
static void adopt_move(const Search *search, Pass *pass, int32_t move, int32_t score) {
    int place = 0;
    while (pass->moves[place] != move) place++;
    memmove(pass->moves + 1, pass->moves, (size_t)place * sizeof move);
    pass->choice.move = pass->moves[0] = move;
    pass->choice.score = score;
    pass->choice.line_length = search->line_ends[0];
    memcpy(pass->choice.line, search->lines[0], (size_t)search->line_ends[0] * sizeof move);
    pass->improved = true;
}

static void pass_fully(Search *search, Pass *pass) {
    Best best = no_best(pass->alpha, pass->beta);
    int32_t queue[2 * MAX_MOVES];
    memcpy(queue, pass->moves, (size_t)pass->count * sizeof *queue);
    Attempt outcome = GO_ON;
    for (int i = 0, end = pass->count; i < end && outcome != FINISHED; i++) {
        int32_t alpha = best.alpha;
        outcome = i < pass->count ? attempt(search, &best, queue[i], pass->depth)
                                  : (Attempt)try_move(search, &best, queue[i], pass->depth);
        if (outcome == PUT_OFF) queue[end++] = queue[i];
        if (best.alpha > alpha) adopt_move(search, pass, best.move, best.score);
    }
    pass->score = best.score;
    pass->finished = !search->budget.halted;
    if (pass->finished && search->team) kr_stop_request(&search->team->recall);
}

/* Threads take the root's moves one at a time, and share the best score so far. */
static void pass_plainly(Search *search, Pass *pass) {
    Team *team = search->team;
    Best best = no_best(-INFINITE, INFINITE);
    int32_t queue[MAX_MOVES];
    memcpy(queue, pass->moves, (size_t)pass->count * sizeof *queue);
    for (int i = 0; !search->budget.halted; i++) {
        if (team) i = atomic_fetch_add(&team->next_move, 1);
        if (i >= pass->count) break;
        int32_t alpha = best.alpha = team ? atomic_load(&team->best_score) : best.alpha;
        try_plainly(search, &best, pass->depth, &queue[i], 1, false);
        if (best.alpha == alpha) continue;
        adopt_move(search, pass, queue[i], best.alpha);
        while (team && alpha < best.alpha &&
               !atomic_compare_exchange_weak(&team->best_score, &alpha, best.alpha)) {
        }
    }
    pass->score = pass->choice.score;
    pass->finished = !search->budget.halted;
}

static void *work_on_pass(void *item) {
    Worker *worker = item;
    worker->pass.improved = false;
    if (worker->search.player.method == KR_FULL)
        pass_fully(&worker->search, &worker->pass);
    else
        pass_plainly(&worker->search, &worker->pass);
    return NULL;
}

/* In the full search each thread makes the whole pass, and the first to finish ends it. */
static const Pass *first_finished(const Worker *workers, int count) {
    for (int i = 0; i < count; i++)
        if (workers[i].pass.finished) return &workers[i].pass;
    return &workers[0].pass;
}

/* In the others each has a part, and all must finish. Gives NULL if one did not. */
static const Pass *best_part(const Worker *workers, int count) {
    const Pass *best = NULL;
    for (int i = 0; i < count; i++) {
        const Pass *pass = &workers[i].pass;
        if (!pass->finished) return NULL;
        if (pass->improved && (!best || pass->score > best->score)) best = pass;
    }
    return best;
}

/* Makes the first worker's pass, with the help of the others. */
static void make_pass(Worker *workers, int count) {
    if (count == 1 || workers->pass.depth < THREADED_DEPTH) {
        work_on_pass(workers);
        return;
    }
    Team team = {.best_score = -INFINITE};
    Pass before = workers->pass;
    for (int i = 0; i < count; i++) {
        workers[i].pass = before;
        workers[i].search.deepest_ply = workers->search.deepest_ply;
        workers[i].search.team = &team;
        workers[i].search.budget.recall = &team.recall;
    }
    run_threads(work_on_pass, workers, sizeof *workers, count);
    bool full = workers->search.player.method == KR_FULL;
    const Pass *result = full ? first_finished(workers, count) : best_part(workers, count);
    before.finished = false;
    memmove(&workers->pass, result ? result : &before, sizeof before);
    for (int i = 0; i < count; i++) {
        workers[i].search.team = NULL;
        workers[i].search.budget.recall = NULL;
        budget_poll(&workers[i].search.budget);
    }
}
