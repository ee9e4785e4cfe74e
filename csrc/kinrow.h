/* The C interface of kinrow. cffi reads this file as it is, so it holds declarations only: no
 * includes, no guards and no macros. C code reaches it through base/api.h.
 *
 * A function that can fail returns KR_OK or a negative code. A function that can take long polls
 * `stop`, and returns KR_STOPPED soon after another thread has called kr_stop_request. */

enum {
    KR_OK = 0,
    KR_BAD_ARGUMENT = -1,
    KR_NO_MEMORY = -2,
    KR_STOPPED = -3,
    KR_NO_OPENING = -4, /* random openings of the length asked for keep ending the game */
    KR_GAME_OVER = -10,
    KR_OFF_BOARD = -11,
    KR_OCCUPIED = -12,
    KR_COLUMN_FULL = -13,
    KR_NO_HISTORY = -14
};

enum {
    KR_MAX_CELLS = 676,
    KR_MAX_DEPTH = 64,
    KR_MAX_PLY = 128,  /* depth and quiescence together */
    KR_MAX_SHAPE = 10, /* cells of one pattern */
    KR_MAX_PLACEMENTS = 65528,
    KR_MAX_FEATURES = 1360, /* in one position */
    KR_MAX_WEIGHT = 16383,  /* of a pattern table entry */
    KR_MAX_SCORE = 1000000, /* of any evaluator */
    KR_WIN = 2000000,       /* less the plies until the win */
    KR_NOBODY = -1          /* the winner of a drawn or unfinished game */
};

/* ---- Code paths ---- */

/* The name of the `rank`th fastest path that this CPU can run, or NULL past the last. */
const char *kr_path_name(int rank);

typedef struct kr_stop kr_stop;
kr_stop *kr_stop_new(void);
void kr_stop_request(kr_stop *stop);
void kr_stop_free(kr_stop *stop);

/* ---- Rules ---- */

typedef struct kr_game kr_game;
typedef struct kr_state kr_state; /* must not outlive its game */

typedef struct {
    int32_t width, height;
    int32_t max_moves; /* legal in one position */
    int32_t max_plies; /* in one game */
    int32_t phases;    /* kinds of position that deserve weights of their own */
    int32_t features;  /* things that a position may have, each of which can be given a weight */
} kr_game_info;

typedef struct {
    int32_t to_move, over, winner, plies;
    double score; /* first player minus second */
} kr_view;

/* `options` are the family's own, in the order given at the top of its rules file. */
int kr_game_new(const char *family, const char *path, const int32_t *options, int option_count,
                kr_game **game);
void kr_game_free(kr_game *game);
kr_game_info kr_game_describe(const kr_game *game);

kr_state *kr_state_new(const kr_game *game, uint64_t seed);
kr_state *kr_state_copy(const kr_state *state);
void kr_state_free(kr_state *state);
int kr_state_play(kr_state *state, int32_t move); /* an illegal move changes nothing */
int kr_state_undo(kr_state *state);
int kr_state_moves(const kr_state *state, int32_t *moves); /* room for max_moves; gives the count */
kr_view kr_state_view(const kr_state *state);
/* Row by row: 0 empty, 1 the first player, 2 the second. */
void kr_state_board(const kr_state *state, int8_t *cells);
int kr_state_perft(const kr_state *state, int depth, const kr_stop *stop, uint64_t *count);

/* ---- Patterns ---- */

/* A placement is a list of cells. Its entry in a table is its offset plus the sum of
 * content(cell i) * 3^i, where content is as in kr_state_board. */
typedef struct {
    int32_t cell_count, placement_count, entry_count;
    const int32_t *offsets; /* [placement_count] */
    const int32_t *cells;   /* [placement_count][KR_MAX_SHAPE], padded with -1 */
} kr_layout;

enum {
    /* A table for each phase; an entry is the weight when the first, and the second, player is to
     * move. A position scores the sum of its weights. */
    KR_PATTERNS_SUM,
    /* A table for each player that may be searching; an entry is a weight and a number of votes.
     * A position scores 100 * weights / votes for that player. */
    KR_PATTERNS_VOTES
};

typedef struct kr_patterns kr_patterns; /* read-only, so searches may share one */

/* `tables` is [table_count][entry_count][2], and `feature_weights` [table_count][feature_count],
 * for the side to move. The count is the game's, or 0. Everything is copied. */
int kr_patterns_new(const kr_layout *layout, int kind, const int16_t *tables, int table_count,
                    const int16_t *feature_weights, int feature_count, kr_patterns **patterns);
void kr_patterns_free(kr_patterns *patterns);

/* Follows a layout's entries through a run of boards, for learners. */
typedef struct kr_tracer kr_tracer;
int kr_tracer_new(const kr_layout *layout, kr_tracer **tracer);
void kr_tracer_free(kr_tracer *tracer);
/* Lists each entry that a placement leaves (`before`) and takes (`after`) from one board to the
 * next; `counts` has how many for each board. A board with a `base` of 0 or more, as the first must
 * have, follows the empty board, and that base is added to the entries from there on. Gives the
 * total, or some number above `capacity` if they do not fit. */
int64_t kr_tracer_run(const kr_tracer *tracer, const int8_t *boards, const int32_t *bases,
                      int32_t board_count, int64_t *counts, int64_t *before, int64_t *after,
                      int64_t capacity);

/* ---- Search ---- */

enum { KR_RANDOM, KR_MINIMAX, KR_ALPHABETA, KR_ORDERED, KR_FULL };
enum { KR_QUIESCENCE_OFF = 0, KR_QUIESCENCE_ON = -1 };

typedef struct {
    int32_t method;
    const kr_patterns *patterns; /* NULL for the game's heuristic; must outlive the searcher */
    int32_t depth;
    int64_t nodes;      /* 0 for no limit */
    double seconds;     /* 0 for no limit */
    int32_t quiescence; /* off, on, or the deepest ply that it may reach */
    int32_t radius;     /* 0 for no limit */
    double epsilon;     /* the chance of a uniformly random move */
    double gamble;      /* the chance of one of the first moves in the search's order, unsearched */
} kr_player;

typedef struct {
    int32_t move;
    int32_t score; /* for the side to move */
    int32_t depth; /* the deepest finished; 0 if the move was picked at random */
    int64_t nodes;
    int32_t line_length;
    int32_t line[KR_MAX_PLY];
} kr_choice;

typedef struct kr_searcher kr_searcher;
int kr_searcher_new(const kr_game *game, const kr_player *player, kr_searcher **searcher);
void kr_searcher_free(kr_searcher *searcher);
/* The choice depends on the position and the seed alone, unless the budget is a time. */
int kr_searcher_choose(kr_searcher *searcher, const kr_state *state, uint64_t seed,
                       const kr_stop *stop, kr_choice *choice);
/* The evaluator's own score for the side to move, with no search. */
int kr_searcher_evaluate(kr_searcher *searcher, const kr_state *state, int32_t *score);

/* ---- Whole games ---- */

/* Games are numbered. Games 2n and 2n + 1 are a pair: they share an opening, and player 0 begins
 * the even one. A game depends on the seed and its number alone. */
typedef struct {
    uint64_t seed;
    int64_t first;
    int32_t count;
    int32_t min_opening, max_opening; /* random plies */
    int32_t paired;                   /* 0 gives every game an opening of its own */
} kr_batch;

typedef struct {
    int8_t *winners;     /* [count] */
    int32_t *plies;      /* [count] */
    uint64_t *digests;   /* [count], of the moves */
    int32_t *moves;      /* NULL, or room for count * max_plies; games follow on without gaps */
    int32_t *scores;     /* as moves: the search's score for the mover */
    int8_t *from_search; /* as moves: 0 for a random move, whose score means nothing */
} kr_records;

int kr_play_games(const kr_game *game, const kr_player *players, const kr_batch *batch,
                  const kr_stop *stop, const kr_records *records);
/* The opening of game `number`, for matches that Python conducts. Gives its length. */
int kr_draw_opening(const kr_game *game, const kr_batch *batch, int64_t number, int32_t *moves);

/* The position after each move of recorded games. */
typedef struct {
    int8_t *boards, *to_move;
    int8_t *phases;          /* NULL to leave out the phases and features */
    int32_t *feature_counts; /* of each position */
    int16_t *features;       /* room for KR_MAX_FEATURES a position; they follow on without gaps */
} kr_positions;

int kr_replay(const kr_game *game, const int32_t *moves, const int32_t *plies, int32_t game_count,
              const kr_positions *positions);
