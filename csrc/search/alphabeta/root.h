/* One pass over the moves of the root at one depth, by one thread or by several. */
#pragma once

#include "base/threads.h"
#include "search/alphabeta/steps.h"

enum { MIN_THREADED_DEPTH = 4 }; /* a shallower pass ends before a thread has woken */

typedef struct {
    int count, depth;
    int32_t alpha, beta;
    int32_t score;    /* as any search gives it */
    bool finished;    /* or else it was halted */
    bool improved;    /* whether the choice is from this pass */
    kr_choice choice; /* the best move known */
    /* The full search's nodes so far, and those under the best move since it became the best. */
    int64_t nodes, choice_nodes;
    int32_t moves[MAX_MOVES];
} Pass;

/* A thread's search and its copy of the pass. */
typedef struct {
    Search search;
    Pass pass;
} SearchThread;

/* Each new best move goes to the front, so even a pass cut short by the budget has compared its
 * choice with the previous pass's. */
static void promote_move(const Search *search, Pass *pass, int32_t move, int32_t score) {
    int place = 0;
    while (pass->moves[place] != move) place++;
    if (place) pass->choice_nodes = 0;
    memmove(pass->moves + 1, pass->moves, (size_t)place * sizeof move);
    pass->choice.move = pass->moves[0] = move;
    pass->choice.score = score;
    pass->choice.pv_length = search->pv_ends[0];
    memcpy(pass->choice.pv, search->pv[0], (size_t)search->pv_ends[0] * sizeof move);
    pass->improved = true;
}

/* Where a policy has put the moves in order, the late ones are pruned as at any other node. That
 * gains 66 Elo (43 to 89) in a search of 400 nodes, which the root's moves would mostly fill. */
static void search_root_fully(Search *search, Pass *pass) {
    bool has_policy = policy_meaning(&search->position) == LOGITS;
    Best best = no_best(pass->alpha, pass->beta);
    int32_t queue[2 * MAX_MOVES];
    memcpy(queue, pass->moves, (size_t)pass->count * sizeof *queue);
    MoveOutcome outcome = GO_ON;
    for (int i = 0, end = pass->count; i < end && outcome != FINISHED; i++) {
        if (has_policy && i < pass->count && prunes_late_moves(search, pass->depth, &best))
            continue;
        int32_t alpha = best.alpha;
        int64_t before = search->budget.nodes;
        outcome = i < pass->count ? try_or_defer(search, &best, queue[i], pass->depth)
                                  : try_move(search, &best, queue[i], pass->depth);
        if (outcome == DEFERRED) queue[end++] = queue[i];
        if (best.alpha > alpha) promote_move(search, pass, best.move, best.score);
        pass->nodes += search->budget.nodes - before;
        if (queue[i] == pass->moves[0]) pass->choice_nodes += search->budget.nodes - before;
    }
    pass->score = best.score;
    pass->finished = !search->budget.halted;
    if (pass->finished && search->shared) request_stop(&search->shared->pass_done);
}

/* Root splitting, for the plain searches. Threads take the root's moves one at a time, and share
 * the best score so far. */
static void split_root(Search *search, Pass *pass) {
    SharedPass *shared = search->shared;
    Best best = no_best(-INFINITE, INFINITE);
    int32_t queue[MAX_MOVES];
    memcpy(queue, pass->moves, (size_t)pass->count * sizeof *queue);
    for (int i = 0; !search->budget.halted; i++) {
        if (shared) i = atomic_fetch_add(&shared->next_move, 1);
        if (i >= pass->count) break;
        int32_t alpha = best.alpha = shared ? atomic_load(&shared->best_score) : best.alpha;
        try_listed_moves(search, &best, pass->depth, &queue[i], 1, false);
        if (best.alpha == alpha) continue;
        promote_move(search, pass, queue[i], best.alpha);
        while (shared && alpha < best.alpha &&
               !atomic_compare_exchange_weak(&shared->best_score, &alpha, best.alpha)) {
        }
    }
    pass->score = pass->choice.score;
    pass->finished = !search->budget.halted;
}

static void run_pass(void *item) {
    SearchThread *thread = item;
    ASSERT(thread->search.position.ply == 0 && thread->pass.count > 0);
    thread->pass.improved = false;
    if (thread->search.player.method == KR_FULL)
        search_root_fully(&thread->search, &thread->pass);
    else
        split_root(&thread->search, &thread->pass);
}

/* In the full search each thread makes the whole pass, and the first to finish ends it. */
static const Pass *first_finished(const SearchThread *threads, int count) {
    for (int i = 0; i < count; i++)
        if (threads[i].pass.finished) return &threads[i].pass;
    return &threads[0].pass;
}

/* In the others each has a part, and all must finish. Gives NULL if one did not. */
static const Pass *best_part(const SearchThread *threads, int count) {
    const Pass *best = NULL;
    for (int i = 0; i < count; i++) {
        const Pass *pass = &threads[i].pass;
        if (!pass->finished) return NULL;
        if (pass->improved && (!best || pass->score > best->score)) best = pass;
    }
    return best;
}

/* Makes the first thread's pass, with the help of the others. */
static void search_root(ThreadPool *pool) {
    SearchThread *threads = (SearchThread *)pool->items;
    int count = pool->item_count;
    if (count == 1 || threads->pass.depth < MIN_THREADED_DEPTH) {
        run_pass(threads);
        return;
    }
    SharedPass shared = {.best_score = -INFINITE};
    Pass start = threads->pass;
    for (int i = 0; i < count; i++) {
        threads[i].pass = start;
        threads[i].search.deepest_ply = threads->search.deepest_ply;
        threads[i].search.shared = &shared;
        threads[i].search.budget.pass_done = &shared.pass_done;
    }
    pool_run(pool);
    bool full = threads->search.player.method == KR_FULL;
    const Pass *result = full ? first_finished(threads, count) : best_part(threads, count);
    start.finished = false;
    memmove(&threads->pass, result ? result : &start, sizeof start);
    for (int i = 0; i < count; i++) {
        threads[i].search.shared = NULL;
        threads[i].search.budget.pass_done = NULL;
        budget_poll(&threads[i].search.budget);
    }
}
