/* The exact endgame solver. Scores are final margins, with empty squares given to the winner.
 *
 * Every search is a test: it asks whether the mover's score is above `bar`. An answer above the bar
 * is a lower bound, and any other an upper bound. Tests close in on the score as in Plaat's MTD(f).
 */
#pragma once

#include <stdlib.h>

#include <string.h>

#include "base/pages.h"
#include "games/othello/heuristics.h"

#define HAS_SOLVER

/* With this many empty squares or more, each costlier step pays for itself. */
enum { LISTED_EMPTIES = 5, SORTED_EMPTIES = 7, PEEKED_EMPTIES = 11, SEARCHED_EMPTIES = 15 };
enum { SMALL_EMPTIES = 30, NO_SCORE = -65 };

typedef struct {
    _Alignas(32) Board board;
    uint32_t solve; /* which one wrote it */
    int8_t lower, upper;
    uint8_t move, empties;
} Record;

typedef struct {
    Record *records; /* in pairs: the one with more empty squares, and the newest */
    int bits;        /* of the number of pairs */
    uint32_t solve;
    Budget *budget;
} Solver;

static size_t table_bytes(const Solver *solver) { return 2 * sizeof(Record) << solver->bits; }

static Solver *solver_of_size(int bits) {
    Solver *solver = calloc(1, sizeof *solver);
    if (!solver) return NULL;
    solver->bits = bits;
    if ((solver->records = pages_new(table_bytes(solver)))) return solver;
    free(solver);
    return NULL;
}

/* 128 MB alone, and 4 MB inside a search. */
static Solver *solver_new(const Game *game) { return (void)game, solver_of_size(21); }
static Solver *solver_new_small(const Game *game) { return (void)game, solver_of_size(16); }

static void solver_free(Solver *solver) {
    pages_free(solver->records, table_bytes(solver));
    free(solver);
}

static void solver_forget(Solver *solver) {
    if (++solver->solve) return;
    memset(solver->records, 0, table_bytes(solver));
    solver->solve = 1;
}

KR_INLINE uint64_t board_key(Board board) {
    uint64_t mixed = board.own * 0x9e3779b97f4a7c15u;
    return scramble((mixed ^ mixed >> 32) + board.other);
}

KR_INLINE Record *pair_for(const Solver *solver, Board board) {
    return solver->records + 2 * (board_key(board) >> (64 - solver->bits));
}

KR_INLINE Record *find_record(const Solver *solver, Record *pair, Board board) {
    for (Record *record = pair; record < pair + 2; record++)
        if (record->board.own == board.own && record->board.other == board.other &&
            record->solve == solver->solve)
            return record;
    return NULL;
}

KR_INLINE void remember(Solver *solver, Record *pair, Board board, int empties, int bar, int score,
                        int move) {
    Record *record = find_record(solver, pair, board);
    if (!record) {
        record = pair + (pair->solve == solver->solve && pair->empties > empties);
        *record = (Record){board, solver->solve, -64, 64, PASS, (uint8_t)empties};
    }
    if (score > bar)
        record->lower = (int8_t)score, record->move = (uint8_t)move;
    else
        record->upper = (int8_t)score;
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
KR_INLINE int try_last_two(Board board, int bar, int one, int two, int64_t *nodes) {
    int best = NO_SCORE;
    uint64_t turned = flips(board.own, board.other, one);
    if (turned && (++*nodes, best = -score_last(flipped(board, one, turned), two)) > bar)
        return best;
    if (!(turned = flips(board.own, board.other, two))) return best;
    return ++*nodes, max_int(best, -score_last(flipped(board, two, turned), one));
}

KR_INLINE int test_last_two(Board board, int bar, int64_t *nodes) {
    int one = lowest_bit(empty_squares(board)), two = highest_bit(empty_squares(board));
    int score = try_last_two(board, bar, one, two, nodes);
    if (score != NO_SCORE) return score;
    score = try_last_two(passed(board), -bar - 1, one, two, nodes);
    return score != NO_SCORE ? -score : final_margin(board);
}

KR_INLINE uint64_t quarter_of(int square) { return 0x0f0f0f0full << (square & 36); }

/* Whoever moves into a quarter with an odd number of empty squares may have its last move. */
KR_INLINE uint64_t odd_quarters(uint64_t empty) {
    uint64_t odd = 0;
    for (int i = 0; i < 4; i++) {
        uint64_t quarter = quarter_of(4 * (i & 1) + 16 * (i & 2));
        odd |= count_bits(empty & quarter) & 1 ? quarter : 0;
    }
    return odd;
}

/* Whether the waiter has so many stable discs that the bar is out of reach; then gives the bound.
 */
KR_INLINE bool is_capped(Board board, int bar, int empties, int *cap) {
    if (bar < 2 * empties - 4 || 64 - 2 * count_bits(board.other) > bar) return false;
    return (*cap = 64 - 2 * count_bits(stable_discs(board.other, board.own, false))) <= bar;
}

/* From three empty squares up, in the order of parity and with no table. */
static int test_shallow(Board board, int bar, int empties, uint64_t odd, int64_t *nodes) {
    int best = NO_SCORE;
    if (empties >= LISTED_EMPTIES && is_capped(board, bar, empties, &best)) return best;
    uint64_t squares =
        empties >= LISTED_EMPTIES ? moves_of(board) : empty_squares(board) & around(board.other);
    best = NO_SCORE;
    while (squares) {
        uint64_t first = squares & odd ? squares & odd : squares;
        int square = lowest_bit(first & CORNERS ? first & CORNERS : first);
        squares ^= bit(square);
        uint64_t turned = flips(board.own, board.other, square);
        if (!turned) continue;
        ++*nodes;
        Board next = flipped(board, square, turned);
        int score = empties == 3 ? -test_last_two(next, -bar - 1, nodes)
                                 : -test_shallow(next, -bar - 1, empties - 1,
                                                 odd ^ quarter_of(square), nodes);
        if (score > bar) return score;
        best = max_int(best, score);
    }
    if (best != NO_SCORE) return best;
    if (!moves_of(passed(board))) return final_margin(board);
    return -test_shallow(passed(board), -bar - 1, empties, odd, nodes);
}

/* ---- Further from the end ---- */

typedef struct {
    Board board;
    uint64_t replies;
    int square, rank;
} Child;

/* A short search by the heuristic, to order moves near the root. */
static int look_ahead(Board board, int depth, int alpha, int beta) {
    uint64_t legal = moves_of(board);
    if (!depth || !legal) return tuned_score(board, legal);
    for (; legal && alpha < beta; legal &= legal - 1)
        alpha =
            max_int(alpha, -look_ahead(placed(board, lowest_bit(legal)), depth - 1, -beta, -alpha));
    return alpha;
}

/* The moves that leave the fewest replies are the quickest to refute, and often the best. */
KR_INLINE int rank_child(const Child *child, int empties, uint64_t odd) {
    uint64_t empty = empty_squares(child->board), square = bit(child->square);
    int rank = -128 * (count_bits(child->replies) + count_bits(child->replies & CORNERS));
    rank -= 20 * count_bits(around(child->board.other) & empty);
    rank += (square & CORNERS ? 130 : square & ALIKE[4] & around(empty & CORNERS) ? -100 : 0);
    rank += square & odd ? 30 : 0;
    if (empties < SEARCHED_EMPTIES) return rank;
    int depth = min_int((empties - SEARCHED_EMPTIES) / 3 + 1, 5);
    return rank - look_ahead(child->board, depth, -KR_MAX_SCORE, KR_MAX_SCORE) / 2;
}

KR_INLINE Child take_best_child(Child *children, int count) {
    int best = 0;
    for (int i = 1; i < count; i++) best = children[i].rank > children[best].rank ? i : best;
    Child child = children[best];
    children[best] = children[count - 1];
    return child;
}

static int test_deep(Solver *solver, Board board, uint64_t legal, int bar, int empties, int *move);

KR_INLINE int test_board(Solver *solver, Board board, uint64_t legal, int bar, int empties) {
    int move;
    spend_node(solver->budget);
    if (empties >= SORTED_EMPTIES) return test_deep(solver, board, legal, bar, empties, &move);
    uint64_t empty = empty_squares(board);
    int64_t *nodes = &solver->budget->nodes;
    if (empties > 2) return test_shallow(board, bar, empties, odd_quarters(empty), nodes);
    if (empties == 2) return test_last_two(board, bar, nodes);
    return empties ? score_last(board, lowest_bit(empty)) : disc_lead(board);
}

/* Tries the moves in `squares`, best first. */
KR_INLINE int test_children(Solver *solver, Board board, uint64_t squares, int bar, int empties,
                            int *move) {
    Child children[MAX_MOVES];
    int count = 0, best = NO_SCORE;
    for (; squares; squares &= squares - 1) {
        Child *child = &children[count++];
        child->board = placed(board, child->square = lowest_bit(squares));
        if (empties > SORTED_EMPTIES) __builtin_prefetch(pair_for(solver, child->board));
        child->replies = moves_of(child->board);
    }
    for (int i = 0; i < count && empties >= PEEKED_EMPTIES; i++) {
        Board next = children[i].board;
        const Record *known = find_record(solver, pair_for(solver, next), next);
        if (known && -known->upper > bar) return *move = children[i].square, -known->upper;
    }
    uint64_t odd = odd_quarters(empty_squares(board));
    for (int i = 0; i < count && count > 1; i++)
        children[i].rank = rank_child(&children[i], empties, odd);
    for (; count && best <= bar && !solver->budget->halted; count--) {
        Child child = take_best_child(children, count);
        int score = -test_board(solver, child.board, child.replies, -bar - 1, empties - 1);
        if (score > best) best = score, *move = child.square;
    }
    return best;
}

/* If the test passes, `move` is one that passes it. */
static int test_deep(Solver *solver, Board board, uint64_t legal, int bar, int empties, int *move) {
    int best;
    *move = PASS;
    if (is_capped(board, bar, empties, &best)) return best;
    if (!legal) {
        uint64_t replies = moves_of(passed(board));
        return replies ? -test_board(solver, passed(board), replies, -bar - 1, empties)
                       : final_margin(board);
    }
    Record *pair = pair_for(solver, board);
    const Record *known = find_record(solver, pair, board);
    best = NO_SCORE;
    if (known) {
        *move = known->move;
        if (known->lower > bar) return known->lower;
        if (known->upper <= bar) return known->upper;
    }
    if (*move != PASS) {
        Board next = placed(board, *move);
        legal ^= bit(*move);
        best = -test_board(solver, next, moves_of(next), -bar - 1, empties - 1);
    }
    if (best <= bar) best = max_int(best, test_children(solver, board, legal, bar, empties, move));
    if (!solver->budget->halted) remember(solver, pair, board, empties, bar, best, *move);
    return best;
}

/* Gives the score if it is between `low` and `high`, and otherwise a bound beyond that side. */
static int solve_board(Solver *solver, Board board, int low, int high, int32_t *move) {
    uint64_t legal = moves_of(board);
    int lower = -64, upper = 64, score = 0, empties = count_bits(empty_squares(board));
    *move = legal ? lowest_bit(legal) : PASS;
    while (lower < upper && lower < high && upper > low && !solver->budget->halted) {
        int found, bar = score == lower ? score : score - 1;
        bar = clamp_int(bar, max_int(low, lower), min_int(high, upper) - 1);
        score = test_deep(solver, board, legal, bar, empties, &found);
        if (score > bar)
            lower = score, *move = found;
        else
            upper = score;
    }
    return upper <= low ? upper : lower;
}

static void solver_solve(Solver *solver, const State *state, int low, int high, Budget *budget,
                         kr_solution *solution) {
    solver_forget(solver);
    solver->budget = budget;
    solution->score = state_view(state).over
                          ? final_margin(board_of(state))
                          : solve_board(solver, board_of(state), low, high, &solution->move);
}

static bool state_is_small(const State *state) {
    return count_bits(empty_squares(board_of(state))) <= SMALL_EMPTIES;
}
