/* The exact endgame solver. Null-window searches close in on the score, as in Plaat's MTD(f).
 *
 * Threads divide the work as in Weill's ABDADA: all of them search a node's first move, and each
 * puts off a later one that another has claimed. */
#pragma once

#include <stdlib.h>

#include "games/othello/last_moves.h"
#include "games/othello/solver_table.h"

/* With this many empty squares or more, each costlier step pays for itself. */
enum {
    TABLE_EMPTIES = 9,    /* the transposition table */
    ETC_EMPTIES = 11,     /* enhanced transposition cutoffs */
    SHARED_EMPTIES = 12,  /* claims, with several threads */
    ADVISED_EMPTIES = 14, /* ordering by the advisor's search */
    GUESSED_EMPTIES = 18  /* a first guess at the score */
};
enum { SMALL_EMPTIES = SIDE < 8 ? CELLS : 30, SOLVER_CLAIMS = 4096 };

/* One thread's. */
struct Solver {
    SolverTable table;
    _Atomic uint64_t *claims; /* the keys of positions being searched; NULL with one thread */
    bool is_clone;            /* then the table and the claims are another's */
    Advisor advisor;
    Budget *budget;
    int plies;
    int32_t path[MAX_PLIES]; /* the moves from the root to the node in hand */
};

static Solver *solver_new(const Game *game, size_t bytes) {
    (void)game;
    Solver *solver = calloc(1, sizeof *solver);
    if (solver && solver_table_init(&solver->table, bytes)) return solver;
    free(solver);
    return NULL;
}

static Solver *solver_clone(Solver *solver) {
    if (!solver->claims) solver->claims = calloc(SOLVER_CLAIMS, sizeof *solver->claims);
    Solver *clone = solver->claims ? malloc(sizeof *clone) : NULL;
    if (clone) *clone = *solver, clone->is_clone = true;
    return clone;
}

static void solver_free(Solver *solver) {
    if (!solver->is_clone) {
        pages_free(solver->table.entries, solver_table_bytes(&solver->table));
        free(solver->claims);
    }
    free(solver);
}

static void solver_set_advisor(Solver *solver, Advisor advisor) { solver->advisor = advisor; }
static void solver_clear(Solver *solver) { solver_table_clear(&solver->table); }

typedef struct {
    Board board;
    uint64_t replies, key;
    int square;
} Child;

/* A child's rank times PLACES, plus its place in the list. */
typedef int32_t Ranked;
enum { PLACES = 64 };

/* Fastest first: the moves that leave the fewest replies are the quickest to refute. The weights
 * were fitted for the fewest nodes in endgames of self-play, not in the FFO positions. */
KR_INLINE int rank_child(const Child *child, uint64_t empty, uint64_t odd) {
    const uint64_t rim = ROW(NEAR) | ROW(FAR) | COLUMN(NEAR) | COLUMN(FAR);
    uint64_t ours = child->board.other, beside = with_neighbours(bit(child->square)) & empty;
    int rank = -128 * (count_bits(child->replies) + count_bits(child->replies & CORNERS));
    rank += 30 * count_bits(with_neighbours(child->board.own) & empty);
    rank -= 20 * count_bits(with_neighbours(ours) & empty);
    rank -= 9 * count_bits(ours & ~rim);
    rank -= 60 * !!(beside & CORNERS) + 30 * !!(beside & child->replies);
    return rank + 60 * (int)(CORNERS >> child->square & 1) + 30 * (int)(odd >> child->square & 1);
}

/* A model learns tanh(discs / 8) from imperfect play, so it understates a wide margin. */
KR_INLINE int32_t goal_above(int alpha) {
    return (2 * alpha + 1) * 3 * ADVICE_UNIT / (48 + abs(alpha));
}

KR_NOINLINE void add_advice(Solver *solver, const Child *children, int count, int empties,
                            int alpha, Ranked *ranks) {
    int32_t moves[MAX_MOVES] = {0}, scores[MAX_MOVES];
    for (int i = 0; i < count; i++) moves[i] = cell_of(children[i].square);
    Advisor advisor = solver->advisor;
    int depth = min_int(max_int(empties - 15, 0) * 7 / 10 + 1, 10);
    if (advisor.score_moves(advisor.search, solver->path, solver->plies, moves, count, depth,
                            goal_above(alpha), scores))
        for (int i = 0; i < count; i++)
            ranks[i] += scores[i] * 200 * (2 + depth) / ADVICE_UNIT * PLACES;
}

KR_INLINE const Child *take_best_child(const Child *children, Ranked *ranks, int count) {
    int place = max_of(ranks, count) & (PLACES - 1);
    ranks[place] = INT32_MIN;
    return &children[place];
}

/* Gives how many there are. Only children that go in the table are given their keys. */
KR_INLINE int list_children(const Solver *solver, Board board, uint64_t squares, bool keyed,
                            Child *children, Ranked *ranks) {
    uint64_t empty = empty_squares(board), odd = odd_quadrants(empty);
    int count = 0;
    for (; squares; squares &= squares - 1, count++) {
        Child *child = &children[count];
        child->board = placed(board, child->square = lowest_bit(squares));
        if (keyed)
            __builtin_prefetch(bucket_for(&solver->table, child->key = board_key(child->board),
                                          count_bits(empty) - 1));
        child->replies = moves_of(child->board);
        ranks[count] = rank_child(child, empty ^ bit(child->square), odd) * PLACES + count;
    }
    return count;
}

/* Between the last moves and the table. */
static int search_sorted(Solver *solver, Board board, uint64_t legal, int alpha, int empties) {
    int best;
    if (stability_cutoff(board, alpha, empties, &best)) return best;
    if (!legal) {
        uint64_t replies = moves_of(passed(board));
        return replies ? -search_sorted(solver, passed(board), replies, -alpha - 1, empties)
                       : final_margin(board);
    }
    Child children[TABLE_EMPTIES];
    Ranked ranks[TABLE_EMPTIES];
    int count = list_children(solver, board, legal, false, children, ranks);
    best = NO_SCORE;
    for (int i = 0; i < count && best <= alpha; i++) {
        const Child *child = take_best_child(children, ranks, count);
        int64_t *nodes = &solver->budget->nodes;
        ++*nodes;
        best =
            max_int(best, empties > SHALLOW_EMPTIES + 1
                              ? -search_sorted(solver, child->board, child->replies, -alpha - 1,
                                               empties - 1)
                              : -search_shallow(child->board, -alpha - 1, SHALLOW_EMPTIES, nodes));
    }
    return best;
}

static int search_deep(Solver *solver, const Child *node, int alpha, int empties, int *square);

/* The score of a move for its mover. `empties` is the child's. */
KR_INLINE int search_child(Solver *solver, const Child *child, int alpha, int empties) {
    count_node(solver->budget);
    if (empties <= SHALLOW_EMPTIES)
        return -search_shallow(child->board, -alpha - 1, empties, &solver->budget->nodes);
    if (empties < TABLE_EMPTIES)
        return -search_sorted(solver, child->board, child->replies, -alpha - 1, empties);
    int square;
    solver->path[solver->plies++] = child->square == NO_SQUARE ? PASS : cell_of(child->square);
    int score = -search_deep(solver, child, -alpha - 1, empties, &square);
    solver->plies--;
    return score;
}

KR_INLINE Child child_of(Board board, int square) {
    return (Child){board, moves_of(board), board_key(board), square};
}

KR_INLINE bool settles(Bounds known, int alpha) {
    return known.lower > alpha || known.upper <= alpha;
}

/* The moves after a node's first, among threads. It ends early if another settles the node. */
KR_NOINLINE int share_children(Solver *solver, uint64_t key, const Child *children, Ranked *ranks,
                               int count, int left, int alpha, int empties, int *square) {
    const Child *queue[2 * MAX_MOVES];
    int best = NO_SCORE;
    for (int i = 0; i < left; i++) queue[i] = take_best_child(children, ranks, count);
    for (int i = 0, end = left; i < end && best <= alpha && !solver->budget->halted; i++) {
        Bounds known = probe_bounds(&solver->table, key, empties);
        if (settles(known, alpha))
            return *square = known.square, known.lower > alpha ? known.lower : known.upper;
        _Atomic uint64_t *claim = &solver->claims[queue[i]->key % SOLVER_CLAIMS];
        if (i < left && LOAD(*claim) == queue[i]->key) {
            queue[end++] = queue[i];
            continue;
        }
        STORE(*claim, queue[i]->key);
        int score = search_child(solver, queue[i], alpha, empties - 1);
        STORE(*claim, 0);
        if (score > best) best = score, *square = queue[i]->square;
    }
    return best;
}

/* Tries the moves in `squares`, best first. `best` is the score of any that was tried before. */
KR_INLINE int search_children(Solver *solver, const Child *node, uint64_t squares, int alpha,
                              int empties, int best, int *square) {
    Child children[MAX_MOVES];
    Ranked ranks[MAX_MOVES];
    int count =
        list_children(solver, node->board, squares, empties > TABLE_EMPTIES, children, ranks);
    for (int i = 0; i < count && empties >= ETC_EMPTIES; i++) {
        Bounds known = probe_bounds(&solver->table, children[i].key, empties - 1);
        if (-known.upper > alpha) return *square = children[i].square, -known.upper;
    }
    if (empties >= ADVISED_EMPTIES && count > 1 && solver->advisor.search)
        add_advice(solver, children, count, empties, alpha, ranks);
    for (int left = count; left && best <= alpha && !solver->budget->halted; left--) {
        if (solver->claims && empties >= SHARED_EMPTIES && best != NO_SCORE)
            return max_int(best, share_children(solver, node->key, children, ranks, count, left,
                                                alpha, empties, square));
        const Child *child = take_best_child(children, ranks, count);
        int score = search_child(solver, child, alpha, empties - 1);
        if (score > best) best = score, *square = child->square;
    }
    return best;
}

/* If the score is above alpha, `square` is a move that gets it, or NO_SQUARE for a pass. */
static int search_deep(Solver *solver, const Child *node, int alpha, int empties, int *square) {
    int best;
    *square = NO_SQUARE;
    if (stability_cutoff(node->board, alpha, empties, &best)) return best;
    if (!node->replies) {
        Child next = child_of(passed(node->board), NO_SQUARE);
        return next.replies ? search_child(solver, &next, alpha, empties)
                            : final_margin(node->board);
    }
    Bounds known = probe_bounds(&solver->table, node->key, empties);
    *square = known.square;
    if (settles(known, alpha)) return known.lower > alpha ? known.lower : known.upper;
    uint64_t squares = node->replies;
    best = NO_SCORE;
    if (known.square != NO_SQUARE) {
        Child next = child_of(placed(node->board, known.square), known.square);
        squares ^= bit(known.square);
        best = search_child(solver, &next, alpha, empties - 1);
    }
    if (best <= alpha) best = search_children(solver, node, squares, alpha, empties, best, square);
    if (solver->budget->halted) return best;
    if (best > alpha)
        known.lower = (int8_t)best, known.square = (uint8_t)*square;
    else
        known.upper = (int8_t)best;
    known.empties = (uint8_t)empties;
    store_bounds(&solver->table, node->key, known);
    return best;
}

/* The advisor's estimate of the score, at which a tanh(1) is worth about twelve discs. Threads help
 * each other only if they make the same tests, so the first estimate is left in the table. */
KR_NOINLINE int guess_score(Solver *solver, const Child *root, int empties) {
    int32_t moves[MAX_MOVES], scores[MAX_MOVES];
    int count = list_moves(root->replies, moves);
    Advisor advisor = solver->advisor;
    advisor.score_moves(advisor.search, solver->path, 0, moves, count, empties - 8, NO_GOAL,
                        scores);
    Bounds guess = probe_bounds(&solver->table, ~root->key, empties);
    if (!guess.empties && !solver->budget->halted) {
        guess.lower =
            (int8_t)clamp_int(max_of(scores, count) * 6 / ADVICE_UNIT * 2, -CELLS + 2, CELLS - 2);
        guess.empties = (uint8_t)empties;
        store_bounds(&solver->table, ~root->key, guess);
    }
    return guess.lower;
}

/* Gives the score if it is between `low` and `high`, and otherwise a bound beyond that side. Its
 * tests go out from a guess in growing steps until the score is bracketed, and then bisect. */
static int solve_board(Solver *solver, Board board, int low, int high, int32_t *move) {
    Child root = child_of(board, NO_SQUARE);
    int lower = -CELLS, upper = CELLS, score = 0, empties = count_bits(empty_squares(board));
    *move = root.replies ? cell_of(lowest_bit(root.replies)) : PASS;
    solver->plies = 0;
    if (empties >= GUESSED_EMPTIES && high - low > 8 && root.replies && solver->advisor.search)
        score = guess_score(solver, &root, empties);
    for (int step = 0; lower < upper && lower < high && upper > low && !solver->budget->halted;
         step++) {
        int square, alpha = score == lower ? score + step / 4 * 2 : score - 1 - step / 4 * 2;
        if (lower > -CELLS && upper < CELLS) alpha = (lower + upper) / 2;
        alpha = clamp_int(alpha, max_int(low, lower), min_int(high, upper) - 1);
        score = search_deep(solver, &root, alpha, empties, &square);
        if (score > alpha)
            lower = score, *move = square == NO_SQUARE ? PASS : cell_of(square);
        else
            upper = score;
    }
    return upper <= low ? upper : lower;
}

static void solver_solve(Solver *solver, const State *state, int low, int high, Budget *budget,
                         kr_solution *solution) {
    solver->budget = budget;
    solution->score = state_view(state).over
                          ? final_margin(board_of(state))
                          : solve_board(solver, board_of(state), low, high, &solution->move);
}

static bool state_is_small(const State *state) {
    return count_bits(empty_squares(board_of(state))) <= SMALL_EMPTIES;
}
