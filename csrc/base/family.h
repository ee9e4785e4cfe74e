/* What a family of games gives the rest of the library.
 *
 * Each file in csrc/games/ is a family. It is compiled once for each code path, together with the
 * search, and ends by including base/export.h, which fills in this table. */
#pragma once

#include "base/budget.h"
#include "base/random.h"

typedef struct Family Family;

/* A family's own Game and State begin with these. A State holds no other pointer, and can be
 * copied as bytes. */
struct kr_game {
    const Family *family;
    kr_game_info info;
};

struct kr_state {
    const kr_game *game;
};

/* These two keep the family themselves, since their game may be freed first. */
struct kr_searcher {
    const Family *family;
    const kr_game *game;
    kr_player player;
    void *search;      /* the family's own, if the player evaluates or plays out */
    kr_solver *solver; /* if it is perfect */
};

struct kr_solver {
    const Family *family;
    const kr_game *game;
    void *own; /* the family's */
};

/* A cell whose content a move changed, as evaluators see it. */
typedef struct {
    int16_t cell;
    int8_t from, to;
} Change;

/* So many more, or fewer, of a network's input. */
typedef struct {
    int16_t number, amount;
} Term;

enum { MAX_TERMS = 64, RECOUNT = -1 };

/* What the evaluator will ask of a position in the search, so that the rest need not be kept up. */
typedef enum { FOR_CELLS, FOR_FEATURES, FOR_HEURISTIC } Purpose;

/* How a search wants its positions. A family ignores what does not apply to it. */
typedef struct {
    Purpose purpose;
    int heuristic, radius;
    bool stops;
    bool selective; /* moves that are almost never right may be left out */
} Manner;

/* A game's moves so far. */
typedef struct {
    int32_t plies;
    uint64_t digest;
    int32_t *moves; /* NULL if they are not wanted */
} Transcript;

KR_INLINE void transcribe(Transcript *transcript, int32_t move) {
    if (transcript->moves) transcript->moves[transcript->plies] = move;
    transcript->plies++;
    transcript->digest = (transcript->digest + (uint32_t)move + 1) * 0x9fb21c651e98df25u;
}

struct Family {
    size_t game_size, state_size;
    bool has_food;
    int (*setup)(kr_game *game, const int32_t *options, int option_count);
    void (*start)(kr_state *state, const kr_game *game, uint64_t seed);
    int (*arrange)(kr_state *state, const int8_t *cells, int to_move, int lead); /* or NULL */
    int (*play)(kr_state *state, int32_t move);
    int (*undo)(kr_state *state);
    int (*moves)(const kr_state *state, int32_t *moves);
    int32_t (*random_move)(const kr_state *state, Random *random, int style);
    /* Finishes a copy of the game with uniformly random moves, and gives the winner. */
    int (*play_out)(const kr_state *state, Random *random, Transcript *transcript);
    kr_view (*view)(const kr_state *state); /* without the score, which may be slow to count */
    double (*score)(const kr_state *state);
    /* Appends the phases and features wanted from one game of at most KR_MAX_DEPTH legal moves. */
    void (*survey)(const kr_state *state, const kr_transcripts *stretch, kr_positions *next);
    void (*board)(const kr_state *state, int8_t *cells);
    uint64_t (*perft)(kr_state *state, int depth, const kr_stop *stop);

    void *(*search_new)(const kr_game *game, const kr_player *player);
    void (*search_free)(void *search);
    int (*search_run)(void *search, const kr_state *state, Random *random, const kr_stop *stop,
                      kr_choice *choice);
    int32_t (*search_evaluate)(void *search, const kr_state *state);

    /* These are NULL in a family without an exact solver. */
    void *(*solver_new)(const kr_game *game);
    void (*solver_free)(void *solver);
    void (*solve)(void *solver, const kr_state *state, int low, int high, Budget *budget,
                  kr_solution *solution);
    bool (*is_small)(const kr_state *state);
};

/* The board as evaluators see it. */
KR_INLINE void hide_food(int8_t *cells, int count) {
    for (int i = 0; i < count; i++) cells[i] = cells[i] == 3 ? 0 : cells[i];
}

#define FAMILY_SYMBOL_(name, path) kr_family_##name##_##path
#define FAMILY_SYMBOL(name, path) FAMILY_SYMBOL_(name, path)
