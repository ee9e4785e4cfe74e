/* The exact solver of any k-in-a-row game of up to 64 cells. It finds the result, not its length.
 *
 * Each search asks whether one player, the attacker, can force a win. A window is k cells in a
 * line, and is live for a player while it holds none of the other's stones. */
#pragma once

#include "base/bits.h"
#include "base/pages.h"
#include "games/mnk/rules.h"

enum { MAX_WINDOWS = 256 };

/* Kept for the least of a position's images under the board's symmetries. Never out of date. */
typedef struct {
    uint64_t stones[2];
    uint8_t empties, known, wins; /* the last two have a bit for each attacker */
} WindowEntry;

typedef struct {
    const Game *game;
    bool monotone; /* one stone a turn, and no stone can ever harm its owner */
    uint64_t cells;
    int window_count, symmetries;
    uint64_t windows[MAX_WINDOWS];
    uint64_t flanks[MAX_WINDOWS]; /* the cell past each end, where the board has one */
    uint8_t images[8][64];
    WindowEntry *entries;
    int bits; /* of the number of pairs of them */
    int attacker;
    Budget *budget;
} WindowSolver;

KR_INLINE size_t window_table_bytes(const WindowSolver *solver) {
    return 2 * sizeof(WindowEntry) << solver->bits;
}

/* Each player's stones under each symmetry, the identity first. */
typedef struct {
    uint64_t stones[8][2];
} Images;

static void list_windows(WindowSolver *solver, const Game *game) {
    for (int number = 0; number < game->first_line[4]; number++) {
        const Line *line = &game->lines[number];
        uint64_t run = bit(game->k) - 1;
        for (; run <= line->cells; run <<= 1) {
            if (run & ~(uint64_t)line->cells) continue;
            uint64_t reach = (run << 1 | run >> 1) & line->cells;
            for (; reach; reach &= reach - 1)
                (reach & -reach & run ? solver->windows : solver->flanks)[solver->window_count] |=
                    bit(line->origin + lowest_bit(reach) * line->step);
            solver->window_count++;
        }
    }
}

static bool window_solver_init(WindowSolver *solver, const Game *game, size_t bytes) {
    solver->bits = highest_bit(bytes / (2 * sizeof(WindowEntry)));
    solver->game = game;
    solver->monotone = game->p == 1 && game->q == 1 && !game->rule && !game->gravity;
    solver->cells = ~0ull >> (64 - game->area);
    solver->symmetries = count_bits((uint64_t)symmetries_of(game)); /* they are the first so many */
    for (int symmetry = 0; symmetry < solver->symmetries; symmetry++)
        for (int cell = 0; cell < game->area; cell++)
            solver->images[symmetry][cell] = (uint8_t)cell_image(&game->base, symmetry, cell);
    list_windows(solver, game);
    return (solver->entries = pages_new(window_table_bytes(solver)));
}

KR_INLINE void toggle_stone(const WindowSolver *solver, Images *images, int cell, int player) {
    for (int symmetry = 0; symmetry < solver->symmetries; symmetry++)
        images->stones[symmetry][player] ^= bit(solver->images[symmetry][cell]);
}

/* What a player's live windows say about a position. */
typedef struct {
    uint64_t wins;  /* empty cells that would complete one */
    uint64_t total; /* of their weights; a window that needs n stones weighs 2^(WHOLE - n) */
} Potential;

enum { WHOLE = MAX_SIDE };

/* Adds each live window's weight, times `factor`, to its empty cells' `weights`. */
KR_INLINE Potential weigh_windows(const WindowSolver *solver, const uint64_t stones[2], int player,
                                  uint64_t factor, uint64_t *weights) {
    uint64_t own = stones[player], other = stones[!player];
    uint64_t too_long = solver->game->spare[player] ? 0 : own;
    bool caro = solver->game->rule & CARO;
    Potential potential = {0, 0};
    for (int i = 0; i < solver->window_count; i++) {
        if (solver->windows[i] & other || solver->flanks[i] & too_long) continue;
        if (caro && count_bits(solver->flanks[i] & other) == 2) continue;
        uint64_t missing = solver->windows[i] & ~own, weight = bit(WHOLE - count_bits(missing));
        potential.total += weight;
        if (weight == bit(WHOLE - 1)) potential.wins |= missing;
        for (; missing; missing &= missing - 1) weights[lowest_bit(missing)] += factor * weight;
    }
    return potential;
}

static WindowEntry *probe_entry(const WindowSolver *solver, const Images *images,
                                WindowEntry *wanted) {
    const uint64_t *least = images->stones[0];
    for (int symmetry = 1; symmetry < solver->symmetries; symmetry++) {
        const uint64_t *image = images->stones[symmetry];
        if (image[0] < least[0] || (image[0] == least[0] && image[1] < least[1])) least = image;
    }
    memcpy(wanted->stones, least, sizeof wanted->stones);
    WindowEntry *pair =
        solver->entries + 2 * (mix64(mix64(least[0]) + least[1]) >> (64 - solver->bits));
    for (WindowEntry *entry = pair; entry < pair + 2; entry++)
        if (entry->known && !memcmp(entry->stones, least, sizeof wanted->stones)) {
            *wanted = *entry;
            return entry;
        }
    return pair + (pair->empties > wanted->empties);
}

KR_INLINE int heaviest(uint64_t cells, const uint64_t *weights) {
    int best = lowest_bit(cells);
    for (; cells; cells &= cells - 1)
        if (weights[lowest_bit(cells)] > weights[best]) best = lowest_bit(cells);
    return best;
}

/* Those of some empty cells that renju allows to Black. */
KR_NOINLINE uint64_t allowed_cells(const Game *game, uint64_t black, uint64_t white,
                                   uint64_t cells) {
    LineStones stones = {0};
    for (uint64_t rest = black | white; rest; rest &= rest - 1)
        toggle_lines(game, stones, lowest_bit(rest), white & rest & -rest ? WHITE : BLACK);
    for (uint64_t rest = cells; rest; rest &= rest - 1)
        if (is_forbidden(game, stones, lowest_bit(rest))) cells ^= rest & -rest;
    return cells;
}

/* Nobody has won yet. At the root, `cell` gets a move that gives the mover its way, if any does. */
static bool attacker_wins(WindowSolver *solver, Images *images, int plies, int *cell) {
    const Game *game = solver->game;
    if (plies == game->area) return false;
    count_node(solver->budget);
    int mover = game->mover[plies], attacker = solver->attacker;
    bool attacks = mover == attacker, last_stone = game->stones_left[plies] == 1;
    WindowEntry entry = {.empties = (uint8_t)(game->area - plies)};
    WindowEntry *slot = probe_entry(solver, images, &entry);
    if (!cell && entry.known >> attacker & 1) return entry.wins >> attacker & 1;

    uint64_t own = images->stones[0][mover], other = images->stones[0][!mover], weights[64] = {0};
    uint64_t moves = solver->cells & ~(own | other);
    if (game->gravity) moves &= (own | other) << game->width | (bit(game->width) - 1);
    Potential ours = weigh_windows(solver, images->stones[0], mover, 1 + attacks, weights);
    Potential theirs = weigh_windows(solver, images->stones[0], !mover, 2 - attacks, weights);
    if (ours.wins & moves) {
        if (cell) *cell = lowest_bit(ours.wins & moves);
        return attacks;
    }
    /* Erdos and Selfridge: below this weight, the defender can block every window. */
    uint64_t needed = !solver->monotone ? 1 : attacks ? bit(WHOLE - 1) : bit(WHOLE);
    if (!cell && (attacks ? ours : theirs).total < needed) return false;
    if (game->rule == RENJU && mover == BLACK && !(moves = allowed_cells(game, own, other, moves)))
        return !attacks && theirs.wins;
    /* In caro, a stone beside a window may stop it too. */
    if (last_stone && theirs.wins & moves && !(game->rule & CARO)) moves &= theirs.wins;

    bool wins = !attacks;
    for (bool first = true; moves && wins != attacks; first = false) {
        int move = heaviest(moves, weights);
        if (solver->monotone && !first && !weights[move])
            break; /* the rest are in no live window */
        moves ^= bit(move);
        toggle_stone(solver, images, move, mover);
        wins = attacker_wins(solver, images, plies + 1, NULL);
        toggle_stone(solver, images, move, mover);
        if (solver->budget->halted) return false;
        if (cell && (first || wins == attacks)) *cell = move;
    }
    entry.known |= (uint8_t)(1 << attacker);
    entry.wins |= (uint8_t)(wins << attacker);
    *slot = entry;
    return wins;
}

/* Of a game that is not over. Gives 1, 0 or -1. */
static int solve_windows(WindowSolver *solver, const State *state, int low, int high,
                         int32_t *move) {
    const Game *game = solver->game;
    Images images = {0};
    for (int ply = 0; ply < state->plies; ply++)
        toggle_stone(solver, &images, played_cells(state)[ply], game->mover[ply]);
    int cell = 0, score = 0;
    solver->attacker = state_mover(state);
    if (high > 0 && attacker_wins(solver, &images, state->plies, &cell)) {
        score = 1;
    } else if (low < 0 || high <= 0) {
        solver->attacker ^= 1;
        score = -attacker_wins(solver, &images, state->plies, &cell);
    }
    *move = game->gravity ? column_of(game, cell) : cell;
    return score;
}
