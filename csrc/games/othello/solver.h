/* The exact endgame solver. Scores are final margins, with empty squares given to the winner.
 *
 * Every search has the null window (alpha, alpha + 1). A score above alpha is a lower bound, and
 * any other an upper bound. The searches close in on the score as in Plaat's MTD(f). */
#pragma once

#include <stdlib.h>
#include <string.h>

#include "base/pages.h"
#include "games/othello/heuristics.h"

/* With this many empty squares or more, each costlier step pays for itself. */
enum {
    MOVEGEN_EMPTIES = 5,   /* listing the legal moves, and the stability cutoff */
    SORTED_EMPTIES = 7,    /* fastest-first ordering, and the transposition table */
    ETC_EMPTIES = 11,      /* enhanced transposition cutoffs */
    PRESEARCH_EMPTIES = 15 /* ordering by a shallow search */
};
enum { SMALL_EMPTIES = 30, NO_SCORE = -65 };

typedef struct {
    _Alignas(32) Board board;
    uint32_t generation; /* of the solve that wrote it */
    int8_t lower, upper;
    uint8_t move, empties;
} SolverEntry;

struct Solver {
    SolverEntry *entries; /* in buckets of two: the one with more empty squares, and the newest */
    int bits;             /* of the number of buckets */
    uint32_t generation;
    Budget *budget;
};

static size_t table_bytes(const Solver *solver) { return 2 * sizeof(SolverEntry) << solver->bits; }

static Solver *solver_new(const Game *game, size_t bytes) {
    (void)game;
    Solver *solver = calloc(1, sizeof *solver);
    if (!solver) return NULL;
    solver->bits = highest_bit(bytes / (2 * sizeof(SolverEntry)));
    if ((solver->entries = pages_new(table_bytes(solver)))) return solver;
    free(solver);
    return NULL;
}

static void solver_free(Solver *solver) {
    pages_free(solver->entries, table_bytes(solver));
    free(solver);
}

static void solver_clear(Solver *solver) {
    if (++solver->generation) return;
    memset(solver->entries, 0, table_bytes(solver));
    solver->generation = 1;
}

KR_INLINE uint64_t board_key(Board board) {
    uint64_t mixed = board.own * 0x9e3779b97f4a7c15u;
    return mix64((mixed ^ mixed >> 32) + board.other);
}

KR_INLINE SolverEntry *bucket_for(const Solver *solver, Board board) {
    return solver->entries + 2 * (board_key(board) >> (64 - solver->bits));
}

KR_INLINE SolverEntry *probe_entry(const Solver *solver, SolverEntry *bucket, Board board) {
    for (SolverEntry *entry = bucket; entry < bucket + 2; entry++)
        if (entry->board.own == board.own && entry->board.other == board.other &&
            entry->generation == solver->generation)
            return entry;
    return NULL;
}

KR_INLINE void store_entry(Solver *solver, SolverEntry *bucket, Board board, int empties, int alpha,
                           int score, int move) {
    SolverEntry *entry = probe_entry(solver, bucket, board);
    if (!entry) {
        entry = bucket + (bucket->generation == solver->generation && bucket->empties > empties);
        *entry = (SolverEntry){board, solver->generation, -64, 64, PASS, (uint8_t)empties};
    }
    if (score > alpha)
        entry->lower = (int8_t)score, entry->move = (uint8_t)move;
    else
        entry->upper = (int8_t)score;
}

/* ---- The last few squares ---- */

KR_INLINE int score_last(Board board, int square) {
    int lead = 2 * count_bits(board.own) - 63;
    uint64_t turned = flips(board.own, board.other, square);
    if (turned) return lead + 2 * count_bits(turned) + 1;
    turned = flips(board.other, board.own, square);
    return turned ? lead - 2 * count_bits(turned) - 1 : lead > 0 ? lead + 1 : lead - 1;
}

/* Gives NO_SCORE if the mover must pass. */
KR_INLINE int try_last_two(Board board, int alpha, int one, int two, int64_t *nodes) {
    int best = NO_SCORE;
    uint64_t turned = flips(board.own, board.other, one);
    if (turned && (++*nodes, best = -score_last(flipped(board, one, turned), two)) > alpha)
        return best;
    if (!(turned = flips(board.own, board.other, two))) return best;
    return ++*nodes, max_int(best, -score_last(flipped(board, two, turned), one));
}

KR_INLINE int search_last_two(Board board, int alpha, int64_t *nodes) {
    int one = lowest_bit(empty_squares(board)), two = highest_bit(empty_squares(board));
    int score = try_last_two(board, alpha, one, two, nodes);
    if (score != NO_SCORE) return score;
    score = try_last_two(passed(board), -alpha - 1, one, two, nodes);
    return score != NO_SCORE ? -score : final_margin(board);
}

KR_INLINE uint64_t quadrant_of(int square) { return 0x0f0f0f0full << (square & 36); }

/* Parity: whoever moves into a quadrant with an odd number of empty squares may have its last move.
 */
KR_INLINE uint64_t odd_quadrants(uint64_t empty) {
    uint64_t odd = 0;
    for (int i = 0; i < 4; i++) {
        uint64_t quadrant = quadrant_of(4 * (i & 1) + 16 * (i & 2));
        odd |= count_bits(empty & quadrant) & 1 ? quadrant : 0;
    }
    return odd;
}

/* Whether the opponent has so many stable discs that alpha is out of reach; then gives the bound.
 */
KR_INLINE bool stability_cutoff(Board board, int alpha, int empties, int *bound) {
    if (alpha < 2 * empties - 4 || 64 - 2 * count_bits(board.other) > alpha) return false;
    return (*bound = 64 - 2 * count_bits(stable_discs(board.other, board.own, false))) <= alpha;
}

/* From three empty squares up, in the order of parity and with no table. */
static int search_shallow(Board board, int alpha, int empties, uint64_t odd, int64_t *nodes) {
    int best = NO_SCORE;
    if (empties >= MOVEGEN_EMPTIES && stability_cutoff(board, alpha, empties, &best)) return best;
    uint64_t squares = empties >= MOVEGEN_EMPTIES
                           ? moves_of(board)
                           : empty_squares(board) & with_neighbours(board.other);
    best = NO_SCORE;
    while (squares) {
        uint64_t first = squares & odd ? squares & odd : squares;
        int square = lowest_bit(first & CORNERS ? first & CORNERS : first);
        squares ^= bit(square);
        uint64_t turned = flips(board.own, board.other, square);
        if (!turned) continue;
        ++*nodes;
        Board next = flipped(board, square, turned);
        int score = empties == 3 ? -search_last_two(next, -alpha - 1, nodes)
                                 : -search_shallow(next, -alpha - 1, empties - 1,
                                                   odd ^ quadrant_of(square), nodes);
        if (score > alpha) return score;
        best = max_int(best, score);
    }
    if (best != NO_SCORE) return best;
    if (!moves_of(passed(board))) return final_margin(board);
    return -search_shallow(passed(board), -alpha - 1, empties, odd, nodes);
}

/* ---- Further from the end ---- */

typedef struct {
    Board board;
    uint64_t replies;
    int square, rank;
} Child;

/* A short search by the heuristic, to order moves near the root. */
static int presearch(Board board, int depth, int alpha, int beta) {
    uint64_t legal = moves_of(board);
    if (!depth || !legal) return tuned_score(board, legal);
    for (; legal && alpha < beta; legal &= legal - 1)
        alpha =
            max_int(alpha, -presearch(placed(board, lowest_bit(legal)), depth - 1, -beta, -alpha));
    return alpha;
}

/* The moves that leave the fewest replies are the quickest to refute, and often the best. */
KR_INLINE int rank_child(const Child *child, int empties, uint64_t odd) {
    uint64_t empty = empty_squares(child->board), square = bit(child->square);
    int rank = -128 * (count_bits(child->replies) + count_bits(child->replies & CORNERS));
    rank -= 20 * count_bits(with_neighbours(child->board.other) & empty);
    rank += (square & CORNERS                                                 ? 130
             : square & SQUARES_OF_KIND[4] & with_neighbours(empty & CORNERS) ? -100
                                                                              : 0);
    rank += square & odd ? 30 : 0;
    if (empties < PRESEARCH_EMPTIES) return rank;
    int depth = min_int((empties - PRESEARCH_EMPTIES) / 3 + 1, 5);
    return rank - presearch(child->board, depth, -KR_MAX_SCORE, KR_MAX_SCORE) / 2;
}

KR_INLINE Child take_best_child(Child *children, int count) {
    int best = 0;
    for (int i = 1; i < count; i++) best = children[i].rank > children[best].rank ? i : best;
    Child child = children[best];
    children[best] = children[count - 1];
    return child;
}

static int search_deep(Solver *solver, Board board, uint64_t legal, int alpha, int empties,
                       int *move);

KR_INLINE int null_window_search(Solver *solver, Board board, uint64_t legal, int alpha,
                                 int empties) {
    int move;
    count_node(solver->budget);
    if (empties >= SORTED_EMPTIES) return search_deep(solver, board, legal, alpha, empties, &move);
    uint64_t empty = empty_squares(board);
    int64_t *nodes = &solver->budget->nodes;
    if (empties > 2) return search_shallow(board, alpha, empties, odd_quadrants(empty), nodes);
    if (empties == 2) return search_last_two(board, alpha, nodes);
    return empties ? score_last(board, lowest_bit(empty)) : disc_lead(board);
}

/* Tries the moves in `squares`, best first. */
KR_INLINE int search_children(Solver *solver, Board board, uint64_t squares, int alpha, int empties,
                              int *move) {
    Child children[MAX_MOVES];
    int count = 0, best = NO_SCORE;
    for (; squares; squares &= squares - 1) {
        Child *child = &children[count++];
        child->board = placed(board, child->square = lowest_bit(squares));
        if (empties > SORTED_EMPTIES) __builtin_prefetch(bucket_for(solver, child->board));
        child->replies = moves_of(child->board);
    }
    for (int i = 0; i < count && empties >= ETC_EMPTIES; i++) {
        Board next = children[i].board;
        const SolverEntry *known = probe_entry(solver, bucket_for(solver, next), next);
        if (known && -known->upper > alpha) return *move = children[i].square, -known->upper;
    }
    uint64_t odd = odd_quadrants(empty_squares(board));
    for (int i = 0; i < count && count > 1; i++)
        children[i].rank = rank_child(&children[i], empties, odd);
    for (; count && best <= alpha && !solver->budget->halted; count--) {
        Child child = take_best_child(children, count);
        int score =
            -null_window_search(solver, child.board, child.replies, -alpha - 1, empties - 1);
        if (score > best) best = score, *move = child.square;
    }
    return best;
}

/* If the score is above alpha, `move` is one that gets it. */
static int search_deep(Solver *solver, Board board, uint64_t legal, int alpha, int empties,
                       int *move) {
    int best;
    *move = PASS;
    if (stability_cutoff(board, alpha, empties, &best)) return best;
    if (!legal) {
        uint64_t replies = moves_of(passed(board));
        return replies ? -null_window_search(solver, passed(board), replies, -alpha - 1, empties)
                       : final_margin(board);
    }
    SolverEntry *bucket = bucket_for(solver, board);
    const SolverEntry *known = probe_entry(solver, bucket, board);
    best = NO_SCORE;
    if (known) {
        *move = known->move;
        if (known->lower > alpha) return known->lower;
        if (known->upper <= alpha) return known->upper;
    }
    if (*move != PASS) {
        Board next = placed(board, *move);
        legal ^= bit(*move);
        best = -null_window_search(solver, next, moves_of(next), -alpha - 1, empties - 1);
    }
    if (best <= alpha)
        best = max_int(best, search_children(solver, board, legal, alpha, empties, move));
    if (!solver->budget->halted) store_entry(solver, bucket, board, empties, alpha, best, *move);
    return best;
}

/* Gives the score if it is between `low` and `high`, and otherwise a bound beyond that side. */
static int solve_board(Solver *solver, Board board, int low, int high, int32_t *move) {
    uint64_t legal = moves_of(board);
    int lower = -64, upper = 64, score = 0, empties = count_bits(empty_squares(board));
    *move = legal ? lowest_bit(legal) : PASS;
    while (lower < upper && lower < high && upper > low && !solver->budget->halted) {
        int found, alpha = score == lower ? score : score - 1;
        alpha = clamp_int(alpha, max_int(low, lower), min_int(high, upper) - 1);
        score = search_deep(solver, board, legal, alpha, empties, &found);
        if (score > alpha)
            lower = score, *move = found;
        else
            upper = score;
    }
    return upper <= low ? upper : lower;
}

static void solver_solve(Solver *solver, const State *state, int low, int high, Budget *budget,
                         kr_solution *solution) {
    solver_clear(solver);
    solver->budget = budget;
    solution->score = state_view(state).over
                          ? final_margin(board_of(state))
                          : solve_board(solver, board_of(state), low, high, &solution->move);
}

static bool state_is_small(const State *state) {
    return count_bits(empty_squares(board_of(state))) <= SMALL_EMPTIES;
}
