/* The recursion below the root: minimax, alpha-beta, quiescence and the full search.
 *
 * Every search is fail-soft, and returns a score for the side to move. At or below alpha it is an
 * upper bound, at or above beta a lower bound, and between them exact. After a halt it means
 * nothing.
 *
 * The Elo beside a step is against the search without it, with its 95% interval. docs/benchmarks.md
 * has the game and the method of each. */
#pragma once

#include "search/alphabeta/abdada.h"
#include "search/alphabeta/ordering.h"
#include "search/alphabeta/selectivity.h"
#include "search/alphabeta/solved_leaves.h"

static inline int32_t search_interior(Search *search, int depth, int32_t alpha, int32_t beta);
static int32_t quiesce(Search *search, int depth, int32_t alpha, int32_t beta);

KR_INLINE int32_t search_node(Search *search, int depth, int32_t alpha, int32_t beta) {
    ASSERT(-INFINITE <= alpha && alpha < beta && beta <= INFINITE);
    if (depth > 0) return search_interior(search, depth, alpha, beta);
    return search->position.ply < search->deepest_ply ? quiesce(search, depth, alpha, beta)
                                                      : search_value(search);
}

/* Plays a move and searches on. The mover may keep the turn, so the sign cannot be assumed.
 * With `scout` this is principal variation search: a null window first asks whether the move beats
 * alpha, and only then is it searched in the whole window. */
KR_INLINE int32_t search_move(Search *search, int32_t move, int depth, int32_t alpha, int32_t beta,
                              bool scout) {
    Position *position = &search->position;
    int mover = node_mover(&position->node);
    position_play(position, move);
    if (depth > 0 ? search->player.method == KR_FULL : probes_in_quiescence(search))
        tt_prefetch(&search->tt, node_hash(&position->node));
    clear_pv(search);
    count_node(&search->budget);

    int32_t score, sign = node_mover(&position->node) == mover ? 1 : -1;
    if (UNLIKELY(node_is_terminal(&position->node))) {
        score = sign * position_result(position);
    } else {
        for (int32_t high = scout ? alpha + 1 : beta;; high = beta) {
            score = sign *
                    search_node(search, depth, sign > 0 ? alpha : -high, sign > 0 ? high : -alpha);
            if (high == beta || score <= alpha || score >= beta || search->budget.halted) break;
        }
    }
    position_undo(position);
    return score;
}

/* The score of decisive tactics. Their first move becomes the principal variation. */
KR_INLINE int32_t tactical_score(Search *search, Tactics tactics, int32_t move) {
    int ply = search->position.ply;
    search->pv[ply][ply] = move;
    search->pv_ends[ply] = ply + 1;
    return (tactics.verdict == WON ? 1 : -1) * (KR_WIN - ply - tactics.plies);
}

/* ---- The textbook searches, which remember nothing from node to node, and quiescence ---- */

/* Tries moves in the order of the game's ranks, or else as they are listed. */
KR_INLINE void try_listed_moves(Search *search, Best *best, int depth, const int32_t *moves,
                                int count, bool ranked) {
    Picker picker;
    if ((ranked = ranked && count > 1)) {
        node_rank_moves(&search->position.node, moves, count, picker.ranks);
        picker_start(&picker, count);
    }
    bool prunes = search->player.method != KR_MINIMAX;
    for (int i = 0; i < count; i++) {
        int32_t move = moves[ranked ? picker_next(&picker) : i];
        int32_t score = search_move(search, move, depth - 1, prunes ? best->alpha : -INFINITE,
                                    best->beta, false);
        if (update_best(search, best, move, score)) return;
    }
}

KR_INLINE Bound bound_of(int32_t score, int32_t alpha, int32_t beta) {
    return score >= beta ? LOWER_BOUND : score > alpha ? EXACT : UPPER_BOUND;
}

/* Where nothing is forced, the mover may stand pat on `value`, or attack. The game's own search for
 * attacks in place of the forcing moves gains 51 Elo (17 to 83). */
KR_INLINE int32_t stand_or_attack(Search *search, int32_t value, int depth, int32_t alpha,
                                  int32_t beta, int32_t *moves) {
    Node *node = &search->position.node;
    if (value >= beta) return value;
    if (search->player.reductions && has_attack_search(node)) {
        Tactics tactics = node_attack_search(node, moves);
        return tactics.verdict == WON ? tactical_score(search, tactics, moves[0]) : value;
    }
    Best best = no_best(max_int(alpha, value), beta);
    best.score = value;
    try_listed_moves(search, &best, depth, moves, node_forcing_moves(node, -depth, moves), true);
    return best.score;
}

/* The static evaluation, from the table's entry if that has it. */
KR_INLINE int32_t static_value(Search *search, TtEntry *entry) {
    if (entry->value == NO_VALUE) entry->value = search_value(search);
    return entry->value;
}

/* Past the horizon, follows forcing moves. The table gains 86 Elo (38 to 129) here. */
static int32_t quiesce(Search *search, int depth, int32_t alpha, int32_t beta) {
    Node *node = &search->position.node;
    int32_t moves[MAX_MOVES];
    node_prepare(node);
    Tactics tactics = node_tactics(node, moves);
    if (is_decisive(tactics)) return tactical_score(search, tactics, moves[0]);
    if (tactics.verdict == FORCED) {
        Best best = no_best(alpha, beta);
        try_listed_moves(search, &best, depth, moves, tactics.count, true);
        return best.score;
    }
    int ply = search->position.ply;
    bool probes = probes_in_quiescence(search);
    TtEntry entry = probes ? tt_probe(&search->tt, node_hash(node), ply) : NO_ENTRY;
    if (tt_cuts_off(entry, 0, alpha, beta)) return entry.score;
    int32_t score =
        stand_or_attack(search, static_value(search, &entry), depth, alpha, beta, moves);
    if (probes && !entry.depth && !search->budget.halted)
        tt_store(&search->tt, node_hash(node), ply,
                 (TtEntry){KR_NO_MOVE, score, entry.value, 0, bound_of(score, alpha, beta)});
    return score;
}

/* Minimax, alpha-beta and ordered alpha-beta, which visit the candidates and nothing else. */
KR_NOINLINE int32_t search_plain(Search *search, int depth, int32_t alpha, int32_t beta) {
    int32_t moves[MAX_MOVES];
    Best best = no_best(alpha, beta);
    int count = node_moves(&search->position.node, moves);
    try_listed_moves(search, &best, depth, moves, count, search->player.method == KR_ORDERED);
    return best.score;
}

/* ---- The full search ---- */

/* Tactics see past the horizon, so without quiescence they count only where the search would have
 * found the same. */
KR_INLINE Tactics tactics_within(const Search *search, int depth, int32_t *moves) {
    Tactics tactics = node_tactics(&search->position.node, moves);
    if (search->player.reductions && tactics.verdict == UNFORCED)
        tactics = node_deep_tactics(&search->position.node, moves);
    return search->deepest_ply || tactics.plies <= depth ? tactics : (Tactics){UNFORCED, 0, 0};
}

/* Gives the bound that the node very likely has, or NO_BOUND. A trusted value near alpha says that
 * the shallow search would be wasted. */
KR_INLINE Bound probcut(Search *search, int depth, int32_t alpha, int32_t value) {
    bool high = value > alpha;
    int32_t margin = probcut_margin(search, depth), bound = high ? alpha + margin : alpha - margin;
    if (GAME_TRUSTS_VALUES && 4 * abs(value - alpha) < 3 * margin) return NO_BOUND;
    int32_t score = search_interior(search, probcut_depth(depth), bound, bound + 1);
    clear_pv(search);
    return high != (score > bound) ? NO_BOUND : high ? LOWER_BOUND : UPPER_BOUND;
}

typedef enum { GO_ON, FINISHED, DEFERRED } MoveOutcome;

/* Searches one more move of a node. A late one is reduced first, and searched in full only if it
 * then beats alpha. */
KR_NOINLINE MoveOutcome try_move(Search *search, Best *best, int32_t move, int depth) {
    bool scout = depth > 1 && best->tried;
    int32_t score;
    int reduction = late_move_reduction(search, depth, best);
    for (best->tried++;; reduction = 0) {
        int32_t beta = reduction ? best->alpha + 1 : best->beta;
        score = search_move(search, move, depth - 1 - reduction, best->alpha, beta, scout);
        if (!reduction || score <= best->alpha || search->budget.halted) break;
    }
    return update_best(search, best, move, score) ? FINISHED : GO_ON;
}

KR_NOINLINE MoveOutcome try_shared_move(Search *search, Best *best, int32_t move, int depth) {
    if (finished_elsewhere(search, best, depth)) return FINISHED;
    Claim claim = claim_for(search, move);
    if (best->tried && is_claimed(claim)) {
        search->deferred++;
        return DEFERRED;
    }
    take_claim(claim);
    MoveOutcome outcome = try_move(search, best, move, depth);
    release_claim(claim);
    return outcome;
}

KR_INLINE MoveOutcome try_or_defer(Search *search, Best *best, int32_t move, int depth) {
    return shares_node(search, depth) ? try_shared_move(search, best, move, depth)
                                      : try_move(search, best, move, depth);
}

/* The move loop, in stages, so that an early cutoff saves listing and ranking the moves. If
 * `forced_count` is not 0, `moves` has that many already, and no others are tried. */
KR_INLINE void try_staged_moves(Search *search, Best *best, int depth, int32_t tt_move,
                                int32_t *moves, int forced_count) {
    Node *node = &search->position.node;
    int32_t deferred[MAX_MOVES];
    int deferred_count = 0;

    /* The table's move, and the two killers unless values will give a better order. */
    bool by_values = orders_by_values(search, depth);
    const int32_t *killers = search->killers[search->position.ply];
    int32_t early[3] = {tt_move, killers[0], killers[1]};
    int early_count = 0;
    for (int i = 0; i < (by_values ? 1 : 3) && !forced_count; i++) {
        int32_t move = early[i];
        if (move == KR_NO_MOVE || (i && move == tt_move) || !node_is_candidate(node, move))
            continue;
        MoveOutcome outcome = try_or_defer(search, best, move, depth);
        if (outcome == FINISHED) return;
        if (outcome == DEFERRED) deferred[deferred_count++] = move;
        early[early_count++] = move;
    }

    /* The other candidates, in order, until late-move pruning ends them. */
    int listed = forced_count ? forced_count : node_moves(node, moves), count = 0;
    for (int i = early_count; i < 3; i++) early[i] = KR_NO_MOVE;
    for (int i = 0; i < listed; i++) {
        moves[count] = moves[i];
        count += (moves[i] != early[0]) & (moves[i] != early[1]) & (moves[i] != early[2]);
    }
    Picker picker;
    int32_t values[MAX_MOVES];
    if ((by_values = by_values && count > 1))
        order_by_values(search, &picker, moves, count, values);
    else if (count > 1)
        order_moves(search, &picker, moves, count);
    for (int i = 0; i < count && (forced_count || !prunes_late_moves(search, depth, best)); i++) {
        int place = count > 1 ? picker_next(&picker) : 0;
        int32_t move = moves[place];
        if (by_values) {
            best->shortfall = max_int(best->alpha - values[place], 0);
            if (prunes_weak_move(search, depth, best)) continue;
        }
        MoveOutcome outcome = try_or_defer(search, best, move, depth);
        if (outcome == FINISHED) return;
        if (outcome == DEFERRED) deferred[deferred_count++] = move;
    }

    /* Those that other threads were searching. */
    best->shortfall = 0;
    for (int i = 0; i < deferred_count; i++)
        if (finished_elsewhere(search, best, depth) ||
            try_move(search, best, deferred[i], depth) == FINISHED)
            return;
}

KR_NOINLINE int32_t search_full(Search *search, int depth, int32_t alpha, int32_t beta) {
    Node *node = &search->position.node;
    int ply = search->position.ply;

    /* Step 1. The endgame solver. Solved leaves gain 35 Elo (23 to 47). */
    if (reaches_solver(search, depth))
        return node_solve(node, search->solver, alpha, beta, &search->budget);
    if (is_solved_leaf(search, depth)) return solved_leaf_value(search, alpha, beta);

    /* Step 2. The game's tactics: a win, a loss, or a short list of forced replies. The deep
     * tactics prove results at a lower depth, but show no gain in play: -19 Elo (-45 to 9). */
    int32_t moves[MAX_MOVES];
    Tactics tactics = tactics_within(search, depth, moves);
    if (is_decisive(tactics)) return tactical_score(search, tactics, moves[0]);

    /* Step 3. Transposition table probe. A trusted value is found while its slot is fetched. */
    bool prunable = !tactics.count && is_prunable(search, depth, alpha, beta);
    int32_t trusted = GAME_TRUSTS_VALUES && prunable ? search_value(search) : NO_VALUE;
    uint64_t key = node_hash(node);
    TtEntry entry = tt_probe(&search->tt, key, ply);
    if (trusted != NO_VALUE) entry.value = trusted;
    if (tt_cuts_off(entry, depth, alpha, beta)) return entry.score;

    /* Step 4. Futility pruning, which gains 20 Elo (3 to 37) by itself, and razoring. */
    if (prunable && tries_futility(depth)) {
        int32_t value = static_value(search, &entry);
        if (value - futility_margin(search, depth) >= beta) return beta;
        if (GAME_TRUSTS_VALUES && value + razor_margin(search, depth) <= alpha) return alpha;
    }

    /* Step 5. ProbCut. */
    if (prunable && depth >= MIN_REDUCED_DEPTH) {
        Bound likely = probcut(search, depth, alpha, static_value(search, &entry));
        if (likely) return likely == LOWER_BOUND ? beta : alpha;
    }

    /* Step 6. The moves, with the one-reply extension, and late-move reductions and pruning. */
    Best best = no_best(alpha, beta);
    int extension = one_reply_extension(search, depth, tactics);
    try_staged_moves(search, &best, depth + extension, entry.move, moves, tactics.count);
    if (search->budget.halted) return 0;

    /* Step 7. Killers and history. */
    Bound bound = bound_of(best.score, alpha, beta);
    if (bound == LOWER_BOUND && !tactics.count)
        update_killers_and_history(search, best.move, depth);

    /* Step 8. Transposition table store. */
    int32_t move = bound == UPPER_BOUND ? KR_NO_MOVE : best.move;
    tt_store(&search->tt, key, ply, (TtEntry){move, best.score, entry.value, depth, bound});
    return best.score;
}

static inline int32_t search_interior(Search *search, int depth, int32_t alpha, int32_t beta) {
    node_prepare(&search->position.node);
    return search->player.method == KR_FULL ? search_full(search, depth, alpha, beta)
                                            : search_plain(search, depth, alpha, beta);
}
