/* The C interface of kinrow. cffi reads this file as it is, so it holds declarations only: no
 * includes, no guards and no macros. C code reaches it through base/api.h.
 *
 * A function that can fail returns KR_OK or a negative code. A function that can take long polls
 * `stop`, and returns KR_STOPPED soon after another thread has called kr_stop_request.
 *
 * A handle may be used only while those that it was made from live. Handles may be freed in any
 * order, since Python's collector keeps none. */

enum {
    KR_OK = 0,
    KR_BAD_ARGUMENT = -1,
    KR_NO_MEMORY = -2,
    KR_STOPPED = -3,
    KR_NO_OPENING = -4, /* random openings of the length asked for keep ending the game */
    KR_OUT_OF_TIME = -5,
    KR_TOO_LARGE = -6, /* for the exact solver */
    KR_GAME_OVER = -10,
    KR_OFF_BOARD = -11,
    KR_OCCUPIED = -12,
    KR_COLUMN_FULL = -13,
    KR_NO_HISTORY = -14,
    KR_NO_FLIPS = -15,
    KR_CANNOT_PASS = -16,
    KR_SUICIDE = -17,
    KR_REPETITION = -18,
    KR_MUST_JUMP = -19,
    KR_NO_SUCH_PATH = -20,
    KR_BAD_POSITION = -21
};

enum {
    KR_MAX_CELLS = 676,
    KR_MAX_DEPTH = 64,
    KR_MAX_PLY = 128,          /* depth and quiescence together */
    KR_MAX_PLAYABLE_SHAPE = 8, /* with `columns` */
    KR_MAX_SHAPE = 10,         /* cells of one pattern */
    KR_MAX_PLACEMENTS = 65528,
    KR_MAX_FEATURES = 1360, /* in one position */
    KR_MAX_WEIGHT = 16383,  /* of a pattern table entry */
    KR_MAX_SCORE = 1000000, /* of any evaluator */
    KR_MAX_MARGIN = 1000,   /* a win by a margin scores that much more than KR_MAX_SCORE */
    KR_WIN = 2000000,       /* any other win scores this, less the plies until it */
    KR_NOBODY = -1,         /* the winner of a drawn or unfinished game */
    KR_NO_MOVE = -1,
    KR_MAX_THREADS = 256,
    KR_MAX_LAYERS = 8,      /* of a network, after its inputs */
    KR_MAX_UNITS = 1024,    /* in a layer */
    KR_OUTPUT_MASK = 1023,  /* a move's bits that number its output in a network */
    KR_NETWORK_UNIT = 16384 /* the score of an output whose weighted sum is 1 */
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
typedef struct kr_state kr_state;

typedef struct {
    int32_t width, height;
    int32_t max_moves; /* legal in one position */
    int32_t max_plies; /* in one game */
    int32_t phases;    /* kinds of position that deserve weights of their own */
    int32_t features;  /* things that a position may have, each of which can be given a weight */
    int32_t outputs;   /* of a network that rates moves; a pass that is forced has none */
    int32_t heuristics;
    int32_t solvable; /* whether it has an exact solver */
} kr_game_info;

typedef struct {
    int32_t to_move, over, winner, plies;
    double score; /* first player minus second */
} kr_view;

/* A feature belongs to a player. The first half of the numbers are those of the side to move, and
 * the second half the same for the side that waits. */

/* `options` are the family's own, in the order given at the top of its rules file. */
int kr_game_new(const char *family, const char *path, const int32_t *options, int option_count,
                kr_game **game);
void kr_game_free(kr_game *game);
kr_game_info kr_game_describe(const kr_game *game);

kr_state *kr_state_new(const kr_game *game, uint64_t seed);
/* Makes the state a game that starts from this board, in a family that allows it. `lead` is the
 * first player's in points that the board does not show. After a failure the state is fit only to
 * be freed. */
int kr_state_arrange(kr_state *state, const int8_t *cells, int to_move, int lead);
kr_state *kr_state_copy(const kr_state *state);
void kr_state_free(kr_state *state);
int kr_state_play(kr_state *state, int32_t move); /* an illegal move changes nothing */
int kr_state_undo(kr_state *state);
int kr_state_moves(const kr_state *state, int32_t *moves); /* room for max_moves; gives the count */
kr_view kr_state_view(const kr_state *state);
/* Row by row: 0 empty, 1 the first player, 2 the second, 3 food. To evaluators food is empty. */
void kr_state_board(const kr_state *state, int8_t *cells);
int kr_state_perft(const kr_state *state, int depth, const kr_stop *stop, uint64_t *count);

/* ---- Patterns ---- */

/* A placement is a list of cells. Its entry in a table is its offset plus the sum of
 * content(cell i) * 3^i, where content is as in kr_state_board.
 *
 * With gravity, a layout may give the board's width as `columns`. Then the lowest empty cell of
 * each column has content 3, and the powers are of 4. */
typedef struct {
    int32_t cell_count, placement_count, entry_count, columns;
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

/* ---- Networks ---- */

enum { KR_SIGMOID, KR_BIPOLAR, KR_ARCTAN, KR_RELU, KR_LEAKY };

/* The first layer is a sum of rows: a bias, a row for each stone, and one for each time that a
 * feature is present. Row 0 is the bias, row 2 * cell + content a stone's, and the features follow,
 * numbered as if the first player were to move. */
typedef struct {
    int32_t cell_count, feature_count; /* the game's features, or 0 */
    int32_t layer_count;               /* at least 2 */
    int32_t units[KR_MAX_LAYERS];
    int32_t activation;        /* of the hidden layers */
    int32_t output_activation; /* only a softmax needs it: scores are the weighted sums */
    int32_t rates_moves;       /* an output for each move, not one for the position */
} kr_network_form;

typedef struct kr_network kr_network; /* read-only, so searches may share one */

/* `weights` has one set for each side to move. In a set, each layer has its bias and then a row for
 * each input. Everything is copied. */
int kr_network_new(const kr_network_form *form, const float *weights, int64_t weight_count,
                   kr_network **network);
void kr_network_free(kr_network *network);

/* to[numbers[i][j]] += rows[i], for learners: NumPy's own is many times slower. */
int kr_add_rows(float *to, int64_t to_count, const int32_t *numbers, int numbers_a_row,
                const float *rows, int64_t count, int width);

/* ---- Line networks ---- */

enum {
    KR_CHANNELS = 16,      /* of a cell, for each player */
    KR_CHANNEL_UNIT = 256, /* stands for 1 in a channel, and in a rating's weights */
    KR_CHANNEL_TOP = 992,  /* a move changes 33 cells, and their sum must fit 16 bits */
    KR_LINE_TOUCHES = 36,  /* lines that a stone may lie on */
    KR_LINE_HIDDEN = 32,
    KR_LINE_SCALE = 2048 /* the score of an output of 1 */
};

/* A cell has four short lines through it, and each has an entry in the table. The cell's channels
 * are the sum of the four, kept within 0 and KR_CHANNEL_TOP. They rate a move there. Their total
 * over the board, less the empty board's, is the input of a small network that gives the score.
 * Past the table, the side to move's channels come first. */
typedef struct {
    int32_t cell_count, entry_count;
    const int32_t *starts; /* [cell][4]: the entries on the empty board */
    /* [cell][KR_LINE_TOUCHES][2]: each line that it lies on, as 4 * cell + direction, and what that
     * entry gains for each unit of content. Its own four come first, and gains of 0 last. */
    const int32_t *touches;
    const int16_t *table;  /* [entry][player][channel], each within a quarter of the range */
    const int16_t *rating; /* [2 * KR_CHANNELS] */
    const float *hidden;   /* [1 + 2 * KR_CHANNELS][KR_LINE_HIDDEN], the bias first */
    const float *output;   /* [1 + KR_LINE_HIDDEN], likewise */
} kr_line_weights;

typedef struct kr_lines kr_lines; /* read-only, so searches may share one */

int kr_lines_new(const kr_line_weights *weights, kr_lines **lines); /* everything is copied */
void kr_lines_free(kr_lines *lines);

/* ---- Position tables ---- */

/* A k-in-a-row position's key is the sum of content * code over its cells, under the symmetry that
 * makes it least. */
typedef struct {
    int32_t symmetry_count, gravity;
    const uint64_t *codes; /* [symmetry][cell] */
    const int32_t *images; /* [symmetry][move] */
} kr_keying;

/* Maps keys to a weight for each move. Searches may share one while nothing changes it. */
typedef struct kr_table kr_table;
int kr_table_new(const kr_game *game, const kr_keying *keying, int64_t max_entries,
                 kr_table **table);
void kr_table_free(kr_table *table);
int64_t kr_table_count(const kr_table *table);
int64_t kr_table_bytes(const kr_table *table);
/* `weights` is [count][max_moves]. */
int kr_table_insert(kr_table *table, const uint64_t *keys, const int16_t *weights, int64_t count);
void kr_table_export(const kr_table *table, uint64_t *keys, int16_t *weights);

typedef struct {
    int32_t win, draw, loss; /* added to the weight of each move made */
    int32_t tolerance;       /* a move this near to the best may be played */
    double epsilon;          /* the chance of any move */
    int32_t backs_up;        /* a move's weight becomes the value of what follows it instead */
} kr_table_rule;

/* Plays games `first` onwards, and learns from each. Table 0 begins the even ones; the two may be
 * the same. `tally` counts the first player's wins, the second's, and the draws. */
int kr_table_train(kr_table *const tables[2], const kr_table_rule *rule, uint64_t seed,
                   int64_t first, int64_t count, const kr_stop *stop, int64_t tally[3]);

/* ---- Exact solvers ---- */

typedef struct {
    int32_t score; /* for the side to move, on the game's own scale; its sign is the result */
    int32_t move;  /* one that gets at least that score, or KR_NO_MOVE at the end of a game */
    int64_t nodes;
} kr_solution;

enum { KR_SOLVER_SCORES = 127 }; /* none is beyond this, either way */

typedef struct kr_solver kr_solver;
int kr_solver_new(const kr_game *game, kr_solver **solver);
void kr_solver_free(kr_solver *solver);
/* Gives the nearest score to the true one from `low` to `high`: a narrow range is quicker. A score
 * of `low` comes with any move. `seconds` is 0 for no limit. */
int kr_solver_solve(kr_solver *solver, const kr_state *state, int32_t low, int32_t high,
                    double seconds, const kr_stop *stop, kr_solution *solution);
/* Whether a position is small enough that a solve could end within hours. */
int kr_state_is_small(const kr_state *state);

/* ---- Search ---- */

enum {
    KR_RANDOM,
    KR_MINIMAX,
    KR_ALPHABETA,
    KR_ORDERED,
    KR_FULL,
    KR_MCTS,        /* judges positions by playouts */
    KR_GUIDED_MCTS, /* judges them by the evaluator */
    KR_PERFECT,
    KR_LOOKUP
};
enum { KR_QUIESCENCE_OFF = 0, KR_QUIESCENCE_ON = -1 };

/* How random moves are drawn. A game that knows no better draws them all uniformly. */
enum {
    KR_UNIFORM,
    KR_CAREFUL, /* passes when that wins, and not when it loses */
    KR_LIGHT    /* with such knowledge as costs almost nothing */
};

/* At most one of the evaluators is set. */
typedef struct {
    int32_t method;
    const kr_patterns *patterns;
    const kr_network *network;
    const kr_lines *lines;
    const kr_table *table;
    int32_t heuristic; /* which of the game's own evaluates, if none of those does */
    int32_t scale;     /* the evaluator's score that stands for a value of tanh(1) */
    int32_t depth;
    int32_t extend;     /* two plies more where there are fewer legal moves than this */
    int64_t nodes;      /* simulations, in a tree search; 0 for no limit */
    double seconds;     /* 0 for no limit */
    int32_t quiescence; /* off, on, or the deepest ply that it may reach */
    int32_t radius;     /* 0 for no limit */
    int32_t stops;      /* whether a line ends where the result is beyond change */
    int32_t reductions; /* whether late moves are searched less deeply */
    int32_t playouts;   /* whether a guided tree also judges by playouts, which it guides too */
    int32_t threads;
    int32_t style;  /* of random moves and playouts */
    double epsilon; /* the chance of a random move */
    double gamble;  /* the chance of one of the first moves in the search's order, unsearched */
    double softmax; /* the inverse temperature of a network that rates moves; below 0 for greed */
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
    /* Openings to take in turn, before any random plies. A short one ends with KR_NO_MOVE. */
    int32_t book_count, book_plies;
    const int32_t *book; /* [book_count][book_plies] */
} kr_batch;

/* What a player's searches cost. */
typedef struct {
    int64_t moves, nodes, depths;
    double seconds, longest;
} kr_effort;

typedef struct {
    int8_t *winners;     /* [count] */
    int32_t *plies;      /* [count] */
    uint64_t *digests;   /* [count], of the moves */
    int32_t *moves;      /* NULL, or room for count * max_plies; games follow on without gaps */
    int32_t *scores;     /* as moves: the search's score for the mover */
    int8_t *from_search; /* as moves: 0 for a random move, whose score means nothing */
    uint64_t *seeds;     /* [count], with moves: what each game was started with */
    kr_effort *efforts;  /* NULL, or one for each player, to be added to */
} kr_records;

int kr_play_games(const kr_game *game, const kr_player *players, const kr_batch *batch,
                  const kr_stop *stop, const kr_records *records);
/* The opening of game `number` and its seed, for matches that Python conducts. Gives its length. */
int kr_draw_opening(const kr_game *game, const kr_batch *batch, int64_t number, int32_t *moves,
                    uint64_t *seed);

typedef struct {
    float weight, net_error, total_error;
} kr_tuple_weight;

typedef struct {
    float rate, trace_decay, discount;
} kr_tuple_rule;

typedef struct {
    double squared_error; /* of positions, each before it was learnt from */
    int64_t positions;
} kr_tuple_tally;

/* Self-play from the empty board of a game with gravity, learning from each game as it ends.
 * `weights` is [entry][side to move], and `tally` is added to. The player's patterns need
 * `columns`. Their table is overwritten, so nothing else may use them. */
int kr_tuples_train(const kr_game *game, const kr_player *player, kr_tuple_weight *weights,
                    const kr_tuple_rule *rule, const kr_batch *batch, const kr_stop *stop,
                    kr_tuple_tally *tally);

typedef struct {
    int32_t count;
    const int32_t *plies;  /* [count] */
    const uint64_t *seeds; /* [count] */
    const int32_t *moves;  /* games follow on without gaps */
    const int8_t *wanted;  /* as moves: whether to give its position */
    int32_t before;        /* the position before the move, not after it */
} kr_transcripts;

/* The wanted positions of recorded games. */
typedef struct {
    int8_t *to_move;
    double *margins;         /* of each game: the score at its end */
    int8_t *boards;          /* NULL to leave them out */
    int8_t *phases;          /* NULL to leave out the phases and features */
    int32_t *feature_counts; /* of each position */
    int16_t *features;       /* room for KR_MAX_FEATURES a position; they follow on without gaps */
} kr_positions;

int kr_replay(const kr_game *game, const kr_transcripts *games, const kr_positions *positions);
