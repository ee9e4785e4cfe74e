/* Minimax, alpha-beta and quiescence below the root, compiled once for each family and path.
 *
 * Beside what walker.h lists, the family defines MOVE_SLOTS and:
 *
 *   uint64_t node_key(const Node *)                 for the transposition table
 *   int node_plies_left(const Node *)               at most
 *   bool node_allows(Node *, int32_t move)          whether any number is a candidate
 *   int node_move_slot(const Node *, int32_t move)  below MOVE_SLOTS, for the history table
 *   void node_rank_moves(const Node *, const int32_t *, int count, int32_t *ranks)
 *   Tactics node_tactics(const Node *, int32_t *moves)
 *   int node_forcing_moves(Node *, int plies_past_horizon, int32_t *moves)
 *
 * One that defines FORESEES has deeper tactics, for searches with reductions:
 *
 *   Tactics node_foresight(const Node *, int32_t *moves)   where node_tactics finds nothing
 *
 * Every search returns a score for the side to move. At or below alpha it is an upper bound, at
 * or above beta a lower bound, and between them exact. Once halted, it means nothing. */
#pragma once

#include "search/picker.h"
#include "search/selective.h"

enum { MAX_HISTORY = 1024, SHARED_DEPTH = 5 };

static int32_t quiesce(Search *search, int depth, int32_t alpha, int32_t beta);

KR_INLINE int32_t search_node(Search *search, int depth, int32_t alpha, int32_t beta) {
    if (depth > 0) return search_interior(search, depth, alpha, beta);
    return search->walker.ply < search->deepest_ply ? quiesce(search, depth, alpha, beta)
                                                    : evaluate(&search->walker);
}

/* Plays a move and searches on. The mover may keep the turn, so the sign cannot be assumed.
 * With `scout`, a null window first asks only whether the move beats alpha. */
KR_INLINE int32_t search_move(Search *search, int32_t move, int depth, int32_t alpha, int32_t beta,
                              bool scout) {
    Walker *walker = &search->walker;
    int mover = node_mover(&walker->node);
    walker_play(walker, move);
    search->line_ends[walker->ply] = walker->ply;
    spend_node(&search->budget);

    int32_t score, sign = node_mover(&walker->node) == mover ? 1 : -1;
    if (UNLIKELY(node_ends(&walker->node))) {
        score = sign * final_score(walker);
    } else {
        for (int32_t high = scout ? alpha + 1 : beta;; high = beta) {
            score = sign *
                    search_node(search, depth, sign > 0 ? alpha : -high, sign > 0 ? high : -alpha);
            if (high == beta || score <= alpha || score >= beta || search->budget.halted) break;
        }
    }
    walker_undo(walker);
    return score;
}

/* Makes `move`, followed by the line just found below it, the best line of this ply. */
KR_INLINE void adopt_line(Search *search, int32_t move) {
    int ply = search->walker.ply, end = search->line_ends[ply + 1];
    search->lines[ply][ply] = move;
    for (int i = ply + 1; i < end; i++) {
        search->lines[ply][i] = search->lines[ply + 1][i];
        KEEP_SCALAR(i);
    }
    search->line_ends[ply] = end;
}

/* The score of a position that tactics have decided, with its first move as the line. */
KR_INLINE int32_t decided(Search *search, Tactics tactics, int32_t move) {
    int ply = search->walker.ply;
    search->lines[ply][ply] = move;
    search->line_ends[ply] = ply + 1;
    return (tactics.verdict == WON ? 1 : -1) * (KR_WIN - ply - tactics.plies);
}

/* The best move so far among those of one node. */
typedef struct {
    int32_t alpha, beta, score, move;
    int tried;
} Best;

KR_INLINE Best no_best(int32_t alpha, int32_t beta) {
    return (Best){alpha, beta, -INFINITE, KR_NO_MOVE, 0};
}

/* Takes a move's score, and says whether the node is finished. */
KR_INLINE bool weigh_move(Search *search, Best *best, int32_t move, int32_t score) {
    if (search->budget.halted) return true;
    if (score > best->score) best->score = score, best->move = move;
    if (score > best->alpha) best->alpha = score, adopt_line(search, move);
    return score >= best->beta;
}

/* By the model where it has learnt an order, and otherwise by the game. */
KR_INLINE void rank_moves(Search *search, const int32_t *moves, int count, int32_t *ranks) {
    Walker *walker = &search->walker;
    if (!uses_lines(walker)) {
        node_rank_moves(&walker->node, moves, count, ranks);
        return;
    }
    int32_t cells[MAX_MOVES];
    for (int i = 0; i < count; i++) cells[i] = node_move_slot(&walker->node, moves[i]);
    rate_cells(&walker->channels, node_mover(&walker->node), cells, count, ranks);
}

/* Tries moves in the order of their ranks, or as listed, with no help from memory. */
KR_INLINE void try_plainly(Search *search, Best *best, int depth, const int32_t *moves, int count,
                           bool ranked) {
    Picker picker;
    if ((ranked = ranked && count > 1)) {
        node_rank_moves(&search->walker.node, moves, count, picker.ranks);
        picker_start(&picker, count);
    }
    bool prunes = search->player.method != KR_MINIMAX;
    for (int i = 0; i < count; i++) {
        int32_t move = moves[ranked ? picker_next(&picker) : i];
        int32_t score = search_move(search, move, depth - 1, prunes ? best->alpha : -INFINITE,
                                    best->beta, false);
        if (weigh_move(search, best, move, score)) return;
    }
}

/* Past the horizon: follows forcing moves until the mover is content to stand still. */
static int32_t quiesce(Search *search, int depth, int32_t alpha, int32_t beta) {
    Node *node = &search->walker.node;
    int32_t moves[MAX_MOVES];
    Best best = no_best(alpha, beta);
    node_prepare(node);
    Tactics tactics = node_tactics(node, moves);
    if (tactics.verdict == WON || tactics.verdict == LOST)
        return decided(search, tactics, moves[0]);
    int count = tactics.count;
    if (tactics.verdict == FREE) {
        best.score = evaluate(&search->walker);
        if (best.score >= beta) return best.score;
        best.alpha = max_int(alpha, best.score);
        count = node_forcing_moves(node, -depth, moves);
    }
    try_plainly(search, &best, depth, moves, count, true);
    return best.score;
}

/* The three textbook searches, which visit the candidates and nothing else. */
KR_NOINLINE int32_t search_plain(Search *search, int depth, int32_t alpha, int32_t beta) {
    int32_t moves[MAX_MOVES];
    Best best = no_best(alpha, beta);
    int count = node_moves(&search->walker.node, moves);
    try_plainly(search, &best, depth, moves, count, search->player.method == KR_ORDERED);
    return best.score;
}

/* ---- The full search ---- */

/* Tactics see past the horizon, so without quiescence they count only where the search would have
 * found the same. */
KR_INLINE Tactics tactics_within(const Search *search, int depth, int32_t *moves) {
    Tactics tactics = node_tactics(&search->walker.node, moves);
#ifdef FORESEES
    if (search->player.reductions && tactics.verdict == FREE)
        tactics = node_foresight(&search->walker.node, moves);
#endif
    return search->deepest_ply || tactics.plies <= depth ? tactics : (Tactics){FREE, 0, 0};
}

KR_INLINE void remember_refutation(Search *search, int32_t move, int depth) {
    const Node *node = &search->walker.node;
    int32_t *killers = search->killers[search->walker.ply];
    if (killers[0] != move) killers[1] = killers[0], killers[0] = move;
    int32_t *count = &search->history[node_mover(node)][node_move_slot(node, move)];
    *count += min_int(depth * depth, 64) * (MAX_HISTORY - *count) / 64;
}

/* Searches one more move of a node, and says whether the node is finished. */
KR_NOINLINE bool try_move(Search *search, Best *best, int32_t move, int depth) {
    bool scout = depth > 1 && best->tried;
    int32_t score;
    for (int fewer = reduction(search, depth, best->tried++);; fewer = 0) {
        int32_t beta = fewer ? best->alpha + 1 : best->beta;
        score = search_move(search, move, depth - 1 - fewer, best->alpha, beta, scout);
        if (!fewer || score <= best->alpha || search->budget.halted) break;
    }
    return weigh_move(search, best, move, score);
}

typedef enum { GO_ON, FINISHED, PUT_OFF } Attempt;

/* Whether an entry of the table answers a search of this node. */
KR_INLINE bool answers(Entry entry, int depth, int32_t alpha, int32_t beta) {
    return entry.depth >= depth && ((entry.bound & AT_LEAST && entry.score >= beta) ||
                                    (entry.bound & AT_MOST && entry.score <= alpha));
}

KR_INLINE Entry recall(const Search *search, uint64_t key) {
    Entry entry = table_find(&search->table, key);
    entry.score = nearer(entry.score, -search->walker.ply);
    return entry;
}

/* Takes the result of a null window that another thread has finished meanwhile. */
KR_INLINE bool overtaken(Search *search, Best *best, int depth) {
    if (!best->tried || best->beta > best->alpha + 1 || !search->walker.ply) return false;
    Entry entry = recall(search, node_key(&search->walker.node));
    if (!answers(entry, depth, best->alpha, best->beta)) return false;
    if (entry.score >= best->beta && entry.move == KR_NO_MOVE) return false;
    best->score = entry.score, best->move = entry.move;
    return true;
}

/* Threads share the work as in Weill's ABDADA. All search a node's first move. Any other that one
 * of them has claimed is put off, and by the time its turn comes again the table has its score. */
KR_NOINLINE Attempt try_shared_move(Search *search, Best *best, int32_t move, int depth) {
    if (overtaken(search, best, depth)) return FINISHED;
    uint64_t hash = scramble(node_key(&search->walker.node) + (uint64_t)move);
    _Atomic uint32_t *claim = &search->team->claims[hash % CLAIMS];
    uint32_t mark = (uint32_t)(hash >> 32) | 1;
    if (best->tried && atomic_load_explicit(claim, memory_order_relaxed) == mark) return PUT_OFF;
    atomic_store_explicit(claim, mark, memory_order_relaxed);
    bool finished = try_move(search, best, move, depth);
    atomic_store_explicit(claim, 0, memory_order_relaxed);
    return finished ? FINISHED : GO_ON;
}

KR_INLINE Attempt attempt(Search *search, Best *best, int32_t move, int depth) {
    if (search->team && depth >= SHARED_DEPTH) return try_shared_move(search, best, move, depth);
    return try_move(search, best, move, depth) ? FINISHED : GO_ON;
}

/* Tries remembered moves before making the list of candidates, which often saves making it. */
KR_INLINE void try_all_moves(Search *search, Best *best, int depth, int32_t table_move,
                             int32_t *moves, int forced_count) {
    Node *node = &search->walker.node;
    const int32_t *killers = search->killers[search->walker.ply];
    int32_t early[3] = {table_move, killers[0], killers[1]}, later[MAX_MOVES];
    int taken = 0, put_off = 0;
    for (int i = 0; i < 3 && !forced_count; i++) {
        int32_t move = early[i];
        if (move == KR_NO_MOVE || (i && move == table_move) || !node_allows(node, move)) continue;
        Attempt outcome = attempt(search, best, move, depth);
        if (outcome == FINISHED) return;
        if (outcome == PUT_OFF) later[put_off++] = move;
        early[taken++] = move;
    }
    int count = forced_count ? forced_count : node_moves(node, moves), kept = 0;
    for (int i = taken; i < 3; i++) early[i] = KR_NO_MOVE;
    for (int i = 0; i < count; i++) {
        moves[kept] = moves[i];
        kept += (moves[i] != early[0]) & (moves[i] != early[1]) & (moves[i] != early[2]);
    }
    Picker picker;
    if (kept > 1) {
        rank_moves(search, moves, kept, picker.ranks);
        for (int i = 0; i < kept; i++)
            picker.ranks[i] += search->history[node_mover(node)][node_move_slot(node, moves[i])];
        picker_start(&picker, kept);
    }
    for (int i = 0; i < kept; i++) {
        if (!forced_count && is_too_late(search, depth, best->tried, best->score)) break;
        int32_t move = moves[kept > 1 ? picker_next(&picker) : 0];
        Attempt outcome = attempt(search, best, move, depth);
        if (outcome == FINISHED) return;
        if (outcome == PUT_OFF) later[put_off++] = move;
    }
    for (int i = 0; i < put_off; i++)
        if (overtaken(search, best, depth) || try_move(search, best, later[i], depth)) return;
}

KR_NOINLINE int32_t search_full(Search *search, int depth, int32_t alpha, int32_t beta) {
    Node *node = &search->walker.node;
    int ply = search->walker.ply;
#ifdef SOLVES_ENDGAMES
    if (reaches_solver(search, depth))
        return node_solve(node, search->solver, alpha, beta, &search->budget);
#endif
    int32_t moves[MAX_MOVES];
    Tactics tactics = tactics_within(search, depth, moves);
    if (tactics.verdict == WON || tactics.verdict == LOST)
        return decided(search, tactics, moves[0]);

    uint64_t key = node_key(node);
    Entry entry = recall(search, key);
    if (answers(entry, depth, alpha, beta)) return entry.score;
    if (!tactics.count && is_selective(search, depth)) {
        Bound likely = likely_bound(search, depth, alpha, beta);
        if (likely) return likely == AT_LEAST ? beta : alpha;
    }

    Best best = no_best(alpha, beta);
    try_all_moves(search, &best, depth + extension(search, depth, tactics), entry.move, moves,
                  tactics.count);
    if (search->budget.halted) return 0;

    Bound bound = best.score >= beta ? AT_LEAST : best.score > alpha ? EXACTLY : AT_MOST;
    if (bound == AT_LEAST && !tactics.count) remember_refutation(search, best.move, depth);
    table_store(&search->table, key,
                (Entry){.move = bound == AT_MOST ? KR_NO_MOVE : best.move,
                        .score = nearer(best.score, ply),
                        .depth = depth,
                        .bound = bound});
    return best.score;
}

static inline int32_t search_interior(Search *search, int depth, int32_t alpha, int32_t beta) {
    node_prepare(&search->walker.node);
    return search->player.method == KR_FULL ? search_full(search, depth, alpha, beta)
                                            : search_plain(search, depth, alpha, beta);
}
