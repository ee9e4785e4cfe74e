/* The C interface of kinrow. cffi reads every line of it that does not begin with #, so it holds
 * declarations only.
 *
 * A function that can fail returns KR_OK or a negative code. A function that can take long polls
 * `stop`, and returns KR_STOPPED soon after another thread has called kr_stop_request.
 *
 * A handle may be used only while those that it was made from live. Handles may be freed in any
 * order, since Python's collector keeps none. */
#pragma once

#include <stdint.h>

enum {
    KR_OK = 0,
    KR_BAD_ARGUMENT = -1,
    KR_NO_MEMORY = -2,
    KR_STOPPED = -3,
    KR_NO_OPENING = -4, /* random openings of the length asked for keep ending the game */
    KR_OUT_OF_TIME = -5,
    KR_TOO_LARGE = -6, /* for the exact solver */
    KR_GAME_OVER = -10,
    KR_ILLEGAL_MOVE = -11,
    KR_NO_HISTORY = -12
};

enum {
    KR_MAX_CELLS = 676,
    KR_MAX_MOVES = 1024, /* legal in one position */
    KR_MAX_ACTIONS = 32767,
    KR_MAX_PLANES = 500,
    KR_MAX_OBSERVATION = 24000, /* planes times cells */
    KR_MAX_DEPTH = 64,
    KR_MAX_PLY = 128,       /* depth and quiescence together */
    KR_MAX_FEATURES = 1360, /* in one position */
    KR_MAX_SCORE = 1000000, /* of any evaluator */
    KR_MAX_MARGIN = 1000,   /* a win by a margin scores that much more than KR_MAX_SCORE */
    KR_WIN = 2000000,       /* any other win scores this, less the plies until it */
    KR_NOBODY = -1,         /* the winner of a drawn or unfinished game */
    KR_NO_MOVE = -1,
    KR_MAX_THREADS = 256,
    KR_GAME_OPTIONS = 4,
    KR_OUTPUT_MASK = 1023 /* a move's bits that number its output in a Q-network */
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
    int32_t max_moves;       /* legal in one position */
    int32_t max_plies;       /* in one game */
    int32_t phases;          /* kinds of position that deserve weights of their own */
    int32_t max_phase_parts; /* that a model may split each phase into */
    int32_t features; /* things that a position may have, each of which can be given a weight */
    int32_t outputs;  /* of a Q-network; a forced pass has none */
    int32_t heuristics;
    int32_t solvable;      /* whether it has an exact solver */
    int32_t shares_solver; /* whether that takes advice and threads, and serves any search */
    int32_t actions;       /* action numbers, each of which names at most one move in a position */
    int32_t planes;        /* of an observation */
    int32_t symmetries;    /* bit n is set if symmetry n leaves the rules unchanged */
    int32_t side_symmetry; /* one that leaves them so if the colours are swapped too; 0 for none */
    int32_t piece_kinds;   /* that each player has */
    int32_t has_heuristic;
    int32_t state_bytes; /* that are in use, at the start of a state */
} kr_game_info;

typedef struct {
    int32_t to_move, over, winner, plies;
    double score; /* first player minus second */
} kr_view;

/* A feature belongs to a player. The first half of the numbers are those of the side to move, and
 * the second half the same for the opponent. */

/* `options` are the family's own, in the order given at the top of its rules file. */
int kr_game_new(const char *family, const char *path, const int32_t *options, int option_count,
                kr_game **game);
/* The same for a family in another library, which was compiled from these sources for that path. */
int kr_game_of_family(const void *family, const char *path, const int32_t *options,
                      int option_count, kr_game **game);
void kr_game_free(kr_game *game);
kr_game_info kr_game_describe(const kr_game *game);
/* Where symmetry n sends each cell and each action. Bit 0 of n mirrors the columns, bit 1 mirrors
 * the rows, and bit 2 then swaps the two. It is one of the game's, or its side_symmetry. */
int kr_game_symmetry(const kr_game *game, int n, int32_t *cell_images, int32_t *action_images);

kr_state *kr_state_new(const kr_game *game, uint64_t seed);
/* Makes the state a game that starts from this board. `lead` is the first player's in points that
 * the board does not show. Gives NULL, or why it cannot; then the state is fit only to be freed. */
const char *kr_state_arrange(kr_state *state, const int8_t *cells, int to_move, int lead);
kr_state *kr_state_copy(const kr_state *state);
void kr_state_free(kr_state *state);
int kr_state_play(kr_state *state, int32_t move); /* an illegal move changes nothing */
const char *kr_state_refusal(const kr_state *state, int32_t move); /* why it is illegal, or NULL */
int kr_state_undo(kr_state *state);
int kr_state_moves(const kr_state *state, int32_t *moves); /* room for max_moves; gives the count */
kr_view kr_state_view(const kr_state *state);
/* Row by row: 0 empty, 1 the first player and 2 the second. Higher numbers are further kinds of
 * piece, odd for the first player; but in a game with markers, 3 is a marker. */
void kr_state_board(const kr_state *state, int8_t *cells);
int kr_game_action(const kr_game *game, int32_t move); /* of a move that is legal somewhere */
/* The move that an action names here, which may be illegal; or KR_NO_MOVE if it names none. */
int32_t kr_state_action_move(const kr_state *state, int32_t action);
/* [planes][height][width], as one colour sees it, or with KR_NOBODY the side to move: its pieces,
 * its opponent's, 1 everywhere if it is the first player, its pieces and its opponent's of each
 * further kind, and then any planes of the game's own. */
void kr_state_observe(const kr_state *state, int viewer, int8_t *planes);
/* Lists the game's features for the side to move, at most KR_MAX_FEATURES, and gives their number.
 * The game must not be over. */
int kr_state_features(const kr_state *state, int16_t *features);
uint64_t kr_state_hash(const kr_state *state); /* of the position, whatever moves led to it */
int kr_state_perft(const kr_state *state, int depth, const kr_stop *stop, uint64_t *count);

/* ---- Models ---- */

/* An evaluator's weights. Each kind declares how to make one in eval/KIND/interface.h. Searches
 * only read a model, so they may share it. */
typedef struct kr_model kr_model;
void kr_model_free(kr_model *model);
int kr_model_has_policy(const kr_model *model);

enum { KR_SIGMOID, KR_BIPOLAR, KR_ARCTAN, KR_RELU, KR_LEAKY }; /* activations */

/* ---- Search ---- */

enum {
    KR_RANDOM,
    KR_MINIMAX,
    KR_ALPHABETA,
    KR_ORDERED,
    KR_FULL,
    KR_PLAYOUT_MCTS,   /* leaves are evaluated by playouts */
    KR_EVALUATOR_MCTS, /* or by the evaluator */
    KR_PERFECT,
    KR_LOOKUP,
    KR_BATCHED_MCTS /* for a kr_mcts_batch, and not for a searcher */
};
enum { KR_QUIESCENCE_OFF = 0, KR_QUIESCENCE_ON = -1 };

/* How random moves are drawn. A game that knows no better draws them all uniformly. */
enum {
    KR_UNIFORM,
    KR_CAREFUL, /* passes when that wins, and not when it loses */
    KR_LIGHT    /* with such knowledge as costs almost nothing */
};

/* What an exact solver has proved of one position, in a form of its own. */
typedef struct {
    uint64_t key, bounds;
} kr_book_entry;

typedef struct {
    int32_t method;
    const kr_model *model; /* or NULL */
    int32_t heuristic;     /* which of the game's own evaluates, if there is no model */
    int32_t scale;         /* the evaluator's score that stands for a value of tanh(1) */
    int32_t depth;
    int32_t extend;     /* two plies more where there are fewer legal moves than this */
    int64_t nodes;      /* simulations, in a tree search; 0 for no limit */
    double seconds;     /* 0 for no limit */
    int32_t quiescence; /* off, on, or the deepest ply that it may reach */
    int32_t reductions; /* whether late moves are searched less deeply */
    int32_t reuse;      /* whether a search keeps its last tree or table through a game */
    int32_t threads;
    int64_t memory; /* the most bytes that its tables and trees may take; 0 for no limit */
    int64_t hash;   /* the bytes of its transposition table; 0 for a size that suits its limits */
    int32_t solve;  /* the full search goes to the end when the solver is this many plies from it */
    int32_t style;  /* of random moves and playouts */
    double epsilon; /* the chance of a random move */
    double
        blunder_rate; /* the chance of one of the first moves in the search's order, unsearched */
    double softmax; /* the inverse temperature of play by action values alone; below 0 for greedy */
    int32_t game_options[KR_GAME_OPTIONS]; /* the family's own; 0 is always allowed */
    const kr_book_entry *book; /* an exact solver starts with these, from kr_solver_book */
    int32_t book_size;
} kr_player;

typedef struct {
    int32_t move;
    int32_t score; /* for the side to move */
    int32_t depth; /* the deepest finished; 0 if the move was picked at random */
    int64_t nodes;
    int64_t helper_nodes; /* those of them that other threads searched */
    int64_t deferred;     /* moves that a thread put off because another had them */
    int64_t visits;       /* of this move, in a tree search */
    int32_t pv_length;
    int32_t pv[KR_MAX_PLY]; /* the principal variation */
} kr_choice;

/* A search's best moves so far, the best first. Any thread may read them while it runs. */
typedef struct kr_variations kr_variations;
kr_variations *kr_variations_new(int most);
void kr_variations_free(kr_variations *variations);
int kr_variations_read(kr_variations *variations, kr_choice *choices); /* gives the count */

/* What is left of a player's time for the game, in seconds. */
typedef struct {
    double remaining;
    double increment;    /* added after each move */
    int32_t moves_to_go; /* until more time is given; 0 if it must last the game */
} kr_clock;

/* What one search is asked beside the player's settings, whose limits still hold. */
typedef struct {
    const kr_clock *clock;     /* or NULL */
    double seconds;            /* the most for this move; 0 for no limit */
    kr_variations *variations; /* NULL, or where to put as many of the best moves as it holds */
} kr_request;

typedef struct kr_searcher kr_searcher;
int kr_searcher_new(const kr_game *game, const kr_player *player, kr_searcher **searcher);
void kr_searcher_free(kr_searcher *searcher);
/* The choice depends on the position and the seed alone, unless the budget is a time, or the player
 * has several threads or reuses its work. After KR_STOPPED it is the best found, except by
 * KR_PERFECT. */
int kr_searcher_choose(kr_searcher *searcher, const kr_state *state, uint64_t seed,
                       const kr_request *request, const kr_stop *stop, kr_choice *choice);
/* The evaluator's own score of each state for the side to move, with no search. A finished game
 * gets KR_WIN, -KR_WIN or 0. `logits` is NULL, or [count][actions] for a model with a policy; only
 * those of legal actions are written. */
int kr_searcher_evaluate(kr_searcher *searcher, const kr_state *const *states, int32_t count,
                         int32_t *scores, float *logits);

/* The visits of each action at the root of its last tree search. */
int kr_searcher_visits(const kr_searcher *searcher, uint32_t *visits);

/* ---- Exact solvers ---- */

typedef struct {
    int32_t score; /* for the side to move, on the game's own scale; its sign is the result */
    int32_t move;  /* one that gets at least that score, or KR_NO_MOVE at the end of a game */
    int64_t nodes;
} kr_solution;

enum { KR_SOLVER_SCORES = 127 }; /* none is beyond this, either way */

typedef struct kr_solver kr_solver;
/* The advisor's evaluator orders the moves and its threads share the work, if the game's solver can
 * use them. Its `hash` and `memory` size the table. */
int kr_solver_new(const kr_game *game, const kr_player *advisor, kr_solver **solver);
void kr_solver_free(kr_solver *solver);
/* Gives the nearest score to the true one from `low` to `high`: a narrow range is quicker. A score
 * of `low` comes with any move. `seconds` is 0 for no limit. */
int kr_solver_solve(kr_solver *solver, const kr_state *state, int32_t low, int32_t high,
                    double seconds, const kr_stop *stop, kr_solution *solution);
/* Lists what the solver now knows of positions after at most so many plies, as far as there is
 * room, and gives the number of entries. Only some solvers have any. */
int kr_solver_book(const kr_solver *solver, int plies, kr_book_entry *entries, int room);
/* Whether a position is small enough that a solve could end within hours. */
int kr_state_is_small(const kr_state *state);

/* ---- Tree searches that pause ---- */

/* Searches of many positions whose evaluator is the caller. Start some, then collect and resume in
 * turn until none is left searching, and then read the results. A search depends on its own
 * position, seed and evaluations alone, and not on the others. */
typedef struct kr_mcts_batch kr_mcts_batch;

enum { KR_MAX_TREES = 65536, KR_MAX_LEAVES = 255 };

/* The player is a KR_BATCHED_MCTS with one thread, no model, and a number of nodes. Its `memory`
 * is for each tree. The search has only the rules: none of the game's tactics or pruning. */
int kr_mcts_batch_new(const kr_game *game, const kr_player *player, int tree_count,
                      int leaves_a_tree, kr_mcts_batch **batch);
void kr_mcts_batch_free(kr_mcts_batch *batch);
int kr_mcts_batch_start(kr_mcts_batch *batch, int tree, const kr_state *state, uint64_t seed);
/* Runs each search until it has `leaves_a_tree` leaves waiting, or can find no more for now. Writes
 * a row for each: its observation, and a 1 for each legal action. Gives the number of rows, which
 * may be 0. A call is always brief. */
int kr_mcts_batch_collect(kr_mcts_batch *batch, int8_t *observations, int8_t *masks);
int kr_mcts_batch_searching(const kr_mcts_batch *batch); /* how many trees have work left */
/* Takes [count][actions] logits, and values from -1 to 1 for the side to move. A NaN among the
 * values or the legal logits is refused, and then nothing changes. */
int kr_mcts_batch_resume(kr_mcts_batch *batch, int count, const float *logits, const float *values);
void kr_mcts_batch_halt(kr_mcts_batch *batch); /* ends every search, once no leaf is waiting */
int kr_mcts_batch_result(const kr_mcts_batch *batch, int tree, kr_choice *choice, uint32_t *visits);

/* ---- The vector environment ---- */

/* Many games that each take one action at a time. */
typedef struct kr_env kr_env;

enum { KR_MAX_ENV_GAMES = 1 << 20 };

/* A row for each game. An observation is as kr_state_observe gives it, and `legal` is 1 by action.
 */
typedef struct {
    int8_t *observations, *legal, *to_move;
    float *rewards; /* [2], by colour: 1 for the winner and -1 for the loser of a game just ended */
    int8_t *done;   /* if so, the rest of the row is about the next game */
} kr_env_rows;

int64_t kr_env_bytes(const kr_game *game, int32_t count); /* the most that it will take */
int kr_env_new(const kr_game *game, int32_t count, int threads, kr_env **env);
void kr_env_free(kr_env *env);
/* Starts every game, and must come first. `seeds` has a seed of kr_state_new for each. */
void kr_env_reset(kr_env *env, const uint64_t *seeds, const kr_env_rows *rows);
/* A game that ends starts again, with a new seed in `seeds` that follows from its last. Gives -1;
 * or the first game whose action is illegal, and then nothing has changed. */
int32_t kr_env_step(kr_env *env, const int64_t *actions, uint64_t *seeds, const kr_env_rows *rows);
kr_state *kr_env_state(const kr_env *env, int32_t index); /* a copy, or NULL */

/* ---- Whole games ---- */

/* The start of NumPy's bitgen_t, by which C draws from a NumPy generator. */
typedef struct {
    void *state;
    uint64_t (*next_uint64)(void *state);
    uint32_t (*next_uint32)(void *state);
    double (*next_double)(void *state);
} kr_generator;

/* Makes the players search every position, and then overrides some of their moves: by the opening,
 * and afterwards by random moves. Python plays such games too, for users' players, so the random
 * numbers are NumPy's. */
typedef struct {
    double epsilon;                  /* the chance of a random move */
    const uint64_t *seeds;           /* [count]: each game's searches take their seeds from one */
    kr_generator *const *generators; /* [count], if epsilon is above 0 */
} kr_exploration;

/* Games are numbered. Games 2n and 2n + 1 are a pair: they share an opening, and player 0 begins
 * the even one. A game depends on the seed and its number alone. */
typedef struct {
    uint64_t seed;
    int64_t first;
    int64_t count;
    int32_t min_opening, max_opening; /* random plies */
    int32_t paired;                   /* 0 gives every game an opening of its own */
    /* Openings to take in turn, before any random plies. A short one ends with KR_NO_MOVE. */
    int32_t book_count, book_plies;
    const int32_t *book;     /* [book_count][book_plies] */
    double clock, increment; /* seconds for each side, and after each move; a clock of 0 is none */
    const kr_exploration *exploration; /* or NULL. It needs the records' moves */
} kr_batch;

/* What a player's searches cost. */
typedef struct {
    int64_t moves, nodes, depths;
    double seconds, longest;
} kr_effort;

typedef struct {
    int8_t *winners;      /* [count]: the seat, of which 0 moves first */
    int32_t *plies;       /* [count] */
    uint64_t *digests;    /* [count], of the moves */
    int32_t *moves;       /* NULL, or room for count * max_plies; games follow on without gaps */
    int32_t *scores;      /* as moves: the search's score for the mover, or 0 with no search */
    int8_t *from_search;  /* as moves: 0 for a move that its search did not choose */
    uint64_t *seeds;      /* [count], with moves: what each game was started with */
    kr_effort *efforts;   /* NULL, or one for each player, to be added to */
    int8_t *lost_on_time; /* [count], with a clock: 1 where the loser ran out of time */
    /* NULL, or zeros with a row of `actions` for each place of `moves`. A row gets a tree search's
     * shares of visits, even shares for a random player, and otherwise 1 for the best move. */
    float *policies;
} kr_records;

int kr_play_games(const kr_game *game, const kr_player *players, const kr_batch *batch,
                  const kr_stop *stop, const kr_records *records);
/* The opening of game `number` and its seed, for matches that Python referees. Gives its length. */
int kr_draw_opening(const kr_game *game, const kr_batch *batch, int64_t number, int32_t *moves,
                    uint64_t *seed);

typedef struct {
    int32_t count;
    const int32_t *plies;  /* [count] */
    const uint64_t *seeds; /* [count] */
    const int32_t *moves;  /* games follow on without gaps */
    const int8_t *wanted;  /* as moves: whether to give its position */
    int32_t before;        /* the position before the move, not after it */
    int32_t phase_parts;   /* above 1, a position's phase is given as phase * phase_parts + part */
} kr_transcripts;

/* The wanted positions of recorded games. */
typedef struct {
    int8_t *to_move;
    double *margins;         /* of each game: the score at its end */
    int8_t *boards;          /* NULL to leave them out */
    int8_t *phases;          /* NULL to leave out the phases and features */
    int32_t *feature_counts; /* of each position */
    int16_t *features;       /* room for KR_MAX_FEATURES a position; they follow on without gaps */
    int8_t *observations;    /* NULL, or as kr_state_observe gives them for the side to move */
    int8_t *legal;           /* with observations: 1 by action. Both skip the end of a game */
} kr_positions;

int kr_replay(const kr_game *game, const kr_transcripts *games, const kr_positions *positions);
