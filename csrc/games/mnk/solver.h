/* Picks the exact solver that suits a k-in-a-row game. */
#pragma once

#include <stdlib.h>

#include "games/mnk/column_solver.h"
#include "games/mnk/window_solver.h"

/* Only one of the two is in use. */
struct Solver {
    ColumnSolver columns;
    WindowSolver windows;
};

static void solver_free(Solver *solver) {
    pages_free(solver->columns.entries, column_table_bytes(&solver->columns));
    pages_free(solver->windows.entries, window_table_bytes(&solver->windows));
    free(solver);
}

static Solver *solver_new(const Game *game, size_t bytes) {
    Solver *solver = calloc(1, sizeof *solver);
    if (solver && (fits_columns(game) ? column_solver_init(&solver->columns, game, bytes)
                                      : window_solver_init(&solver->windows, game, bytes)))
        return solver;
    free(solver);
    return NULL;
}

static void solver_solve(Solver *solver, const State *state, int low, int high, Budget *budget,
                         kr_solution *solution) {
    const Game *game = game_of(state);
    solver->columns.budget = solver->windows.budget = budget;
    if (state_over(state)) {
        int size = fits_columns(game) ? (game->area - state->plies + 2) / 2 : 1;
        solution->score = state->winner == KR_NOBODY            ? 0
                          : state->winner == state_mover(state) ? size
                                                                : -size;
    } else {
        solution->score = fits_columns(game)
                              ? solve_columns(&solver->columns, state, low, high, &solution->move)
                              : solve_windows(&solver->windows, state, low, high, &solution->move);
    }
}

static void solver_read_book(Solver *solver, const kr_book_entry *entries, int count) {
    for (int i = 0; i < count && solver->columns.entries; i++)
        store_bounds(&solver->columns, entries[i].key, entry_empties(entries[i].bounds),
                     entry_bounds(entries[i].bounds));
}

static int solver_write_book(const Solver *solver, int plies, kr_book_entry *entries, int room) {
    const ColumnSolver *columns = &solver->columns;
    int count = 0, fewest_empties = max_int(count_bits(columns->shape.cells) - plies, 1);
    for (uint64_t i = 0; columns->entries && i < 2ull << columns->bits && count < room; i++) {
        uint64_t entry = columns->entries[i], bounds = entry & (bit(VALUE_BITS) - 1);
        uint64_t key = i / 2 << (64 - columns->bits) | (entry ^ bounds) >> columns->bits;
        if (entry_empties(entry) >= fewest_empties) entries[count++] = (kr_book_entry){key, bounds};
    }
    return count;
}

static bool state_is_small(const State *state) {
    const Game *game = game_of(state);
    bool plain = game->p == 1 && game->q == 1 && game->rule == FREESTYLE;
    int most = fits_columns(game) ? 42 : game->gravity ? 30 : plain ? 36 : 20;
    return game->area - state->plies <= most;
}
