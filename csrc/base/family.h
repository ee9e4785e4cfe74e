/* What a family of games gives the rest of the library.
 *
 * Each file in csrc/games/ is a family. It is compiled once for each code path, together with the
 * search, and ends by including base/export.h, which fills in this table. */
#pragma once

#include "base/api.h"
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

struct kr_searcher {
    const kr_game *game;
    kr_player player;
    void *search; /* the family's own; NULL for a random player */
};

/* A cell whose content a move changed, as evaluators see it. */
typedef struct {
    int16_t cell;
    int8_t from, to;
} Change;

/* What the evaluator will ask of a position in the search, so that the rest need not be kept up. */
typedef enum { FOR_CELLS, FOR_FEATURES, FOR_HEURISTIC } Purpose;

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
    int (*setup)(kr_game *game, const int32_t *options, int option_count);
    void (*start)(kr_state *state, const kr_game *game, uint64_t seed);
    int (*play)(kr_state *state, int32_t move);
    int (*undo)(kr_state *state);
    int (*moves)(const kr_state *state, int32_t *moves);
    int32_t (*random_move)(const kr_state *state, Random *random);
    /* Finishes a copy of the game with uniformly random moves, and gives the winner. */
    int (*play_out)(const kr_state *state, Random *random, Transcript *transcript);
    kr_view (*view)(const kr_state *state);
    /* Appends the phase and features after each of at most KR_MAX_DEPTH legal moves. */
    void (*survey)(const kr_state *state, const int32_t *moves, int count, kr_positions *next);
    void (*board)(const kr_state *state, int8_t *cells);
    uint64_t (*perft)(kr_state *state, int depth, const kr_stop *stop);

    void *(*search_new)(const kr_player *player);
    void (*search_free)(void *search);
    int (*search_run)(void *search, const kr_state *state, Random *random, const kr_stop *stop,
                      kr_choice *choice);
    int32_t (*search_evaluate)(void *search, const kr_state *state);
};

#define FAMILY_SYMBOL_(name, path) kr_family_##name##_##path
#define FAMILY_SYMBOL(name, path) FAMILY_SYMBOL_(name, path)
