/* The types that games, evaluators and searches pass to each other. None depends on the game. */
#pragma once

#include "games/board.h"

typedef struct Family Family;
typedef struct Layers Layers;

/* What the other handles begin with. They keep the family, since their game may be freed first. */
typedef struct {
    const Family *family;
    const kr_game *game;
} Handle;

/* A cell whose piece a move changed: 0 is none, 1 the first player's and 2 the second's. */
typedef struct {
    int16_t cell;
    int8_t from, to;
} CellChange;

/* A term of a sparse sum: `amount` times the input with this number. */
typedef struct {
    int16_t number, amount;
} Term;

enum {
    MAX_TERMS = 64, /* that one move may change */
    RECOUNT = -1    /* in place of a count of terms: the sum must be made from scratch */
};

/* What the evaluator will ask of a node, so that nothing else need be kept up to date. */
typedef enum {
    TRACK_CELLS,
    TRACK_FEATURES,
    TRACK_HEURISTIC,
    TRACK_NOTHING /* only the loaded position's board and moves are read */
} Tracking;

/* How a search wants its node. A game ignores what does not apply to it. */
typedef struct {
    Tracking tracking;
    int heuristic;                         /* which of the game's own */
    bool selective;                        /* moves that are almost never right may be left out */
    int32_t game_options[KR_GAME_OPTIONS]; /* as in kr_player: any numbers */
} NodeOptions;

/* What a game can prove about a position without searching it. */
typedef enum {
    UNFORCED, /* nothing */
    WON,      /* the listed move wins */
    FORCED,   /* any move but the listed ones loses, or is illegal */
    LOST      /* the listed moves lose too */
} Verdict;

typedef struct {
    Verdict verdict;
    int plies; /* until the win or loss */
    int count; /* of the listed moves */
} Tactics;

KR_INLINE bool is_decisive(Tactics tactics) {
    return tactics.verdict == WON || tactics.verdict == LOST;
}

/* A search that helps a solver to order its moves. From the solver's root it follows `path`, and
 * scores each of `moves` there for its mover, by a search of `depth` plies with that move.
 *
 * The order matters less where the position is far from the `goal` that the solver is testing: far
 * above it any move will do, and far below it all must be tried. The search is then shallower, or
 * is left out, which gives false. */
typedef struct {
    bool (*score_moves)(void *search, const int32_t *path, int plies, const int32_t *moves,
                        int count, int depth, int32_t goal, int32_t *scores);
    void *search; /* NULL for no advice */
} Advisor;

enum { ADVICE_UNIT = 1024, MAX_ADVICE = 8 * ADVICE_UNIT }; /* the unit stands for tanh(1) */
enum { NO_GOAL = INT32_MIN };

/* The moves of a game so far. */
typedef struct {
    int32_t plies;
    uint64_t digest; /* a hash of the moves in their order */
    int32_t *moves;  /* NULL if they are not wanted */
} MoveLog;

KR_INLINE void log_move(MoveLog *log, int32_t move) {
    if (log->moves) log->moves[log->plies] = move;
    log->plies++;
    log->digest = (log->digest + (uint32_t)move + 1) * 0x9fb21c651e98df25u;
}
