/* Minimax, alpha-beta and quiescence below the root, compiled once for each family and path.
 *
 * The family defines Node, MAX_MOVES, MAX_CHANGES (cells a move), MAX_FEATURES, MOVE_SLOTS and:
 *
 *   void node_load(Node *, const State *, int radius, Needs)
 *   int node_play(Node *, int32_t move, Change *)   gives the number of changed cells
 *   void node_undo(Node *)
 *   node_mover, node_over, node_winner, node_key, node_plies_left
 *   void node_prepare(Node *)                       comes before node_play and all below
 *   int node_moves(const Node *, int32_t *)         the candidates: at least one
 *   bool node_allows(const Node *, int32_t move)    whether any number is a candidate
 *   int node_move_slot(const Node *, int32_t move)  below MOVE_SLOTS, for the history table
 *   void node_rank_moves(const Node *, const int32_t *, int count, int32_t *ranks)
 *   Tactics node_tactics(const Node *, int32_t *moves)
 *   int node_forcing_moves(Node *, int plies_past_horizon, int32_t *moves)
 *
 * and for evaluators, these three, which prepare the node themselves if they need to:
 *
 *   int32_t node_heuristic(Node *)                  for the mover
 *   int node_phase(Node *)                          below kr_game_info.phases
 *   int node_features(Node *, int16_t *)            each below kr_game_info.features
 *
 * Every search returns a score for the side to move. At or below alpha it is an upper bound, at
 * or above beta a lower bound, and between them exact. Once `halted` is set it means nothing. */
#pragma once

#include "base/clock.h"
#include "eval/pattern_cache.h"
#include "search/picker.h"
#include "search/table.h"
#include "search/tactics.h"

enum { INFINITE = KR_WIN + 1, NO_MOVE = -1, POLL_NODES = 256, MAX_HISTORY = 1024 };

typedef struct {
    kr_player player;
    Node node;
    PatternCache cache;
    Table table;

    const kr_stop *stop;
    double deadline;
    int64_t nodes, next_poll;
    bool halted;

    int ply;
    int deepest_ply; /* that quiescence may reach; 0 when it is off */
    int32_t killers[KR_MAX_PLY][2];
    int32_t history[2][MOVE_SLOTS];
    int line_ends[KR_MAX_PLY + 1]; /* the best line from ply p is lines[p][p..line_ends[p]) */
    int32_t lines[KR_MAX_PLY + 1][KR_MAX_PLY];
} Search;

static int32_t search_node(Search *search, int depth, int32_t alpha, int32_t beta);

static void check_budget(Search *search) {
    int64_t limit = search->player.nodes;
    search->next_poll = search->nodes + POLL_NODES;
    if (limit && search->next_poll > limit) search->next_poll = limit;
    search->halted = stop_requested(search->stop) || (limit && search->nodes >= limit) ||
                     (search->player.seconds > 0 && clock_seconds() >= search->deadline);
}

static int32_t score_patterns(Search *search) {
    const kr_patterns *patterns = search->player.patterns;
    Node *node = &search->node;
    if (patterns->kind == KR_PATTERNS_VOTES) return cache_votes(&search->cache, node_mover(node));
    int16_t features[MAX_FEATURES];
    int phase = node_phase(node),
        count = patterns->feature_count ? node_features(node, features) : 0;
    int32_t score = cache_sum(&search->cache, node_mover(node), phase);
    const int16_t *weights = patterns->feature_weights + phase * patterns->feature_count;
    for (int i = 0; i < count; i++) {
        score += weights[features[i]];
        KEEP_SCALAR(score);
    }
    return score;
}

KR_INLINE int32_t evaluate(Search *search) {
    int32_t score =
        search->player.patterns ? score_patterns(search) : node_heuristic(&search->node);
    return max_int(-KR_MAX_SCORE, min_int(score, KR_MAX_SCORE));
}

KR_INLINE int32_t win_in(const Search *search, int plies) { return KR_WIN - search->ply - plies; }

/* Plays a move and searches on. The mover may keep the turn, so the sign cannot be assumed.
 * With `scout`, a null window first asks only whether the move beats alpha. */
KR_NOINLINE int32_t search_move(Search *search, int32_t move, int depth, int32_t alpha,
                                int32_t beta, bool scout) {
    Node *node = &search->node;
    Change changes[MAX_CHANGES];
    int mover = node_mover(node), count = node_play(node, move, changes);
    if (search->player.patterns) cache_push(&search->cache, changes, count);
    search->ply++;
    search->line_ends[search->ply] = search->ply;
    if (++search->nodes >= search->next_poll) check_budget(search);

    int32_t score;
    if (node_over(node)) {
        int winner = node_winner(node);
        score = winner == KR_NOBODY ? 0 : winner == mover ? win_in(search, 0) : -win_in(search, 0);
    } else {
        bool keeps_turn = node_mover(node) == mover;
        for (int32_t high = scout ? alpha + 1 : beta;; high = beta) {
            score = keeps_turn ? search_node(search, depth, alpha, high)
                               : -search_node(search, depth, -high, -alpha);
            if (high == beta || score <= alpha || score >= beta || search->halted) break;
        }
    }

    search->ply--;
    if (search->player.patterns) cache_pop(&search->cache, count);
    node_undo(node);
    return score;
}

/* Makes `move`, followed by the line just found below it, the best line of this ply. */
KR_INLINE void adopt_line(Search *search, int32_t move) {
    int ply = search->ply, end = search->line_ends[ply + 1];
    search->lines[ply][ply] = move;
    for (int i = ply + 1; i < end; i++) {
        search->lines[ply][i] = search->lines[ply + 1][i];
        KEEP_SCALAR(i);
    }
    search->line_ends[ply] = end;
}

/* The score of a position that tactics have decided, with its first move as the line. */
KR_INLINE int32_t decided(Search *search, Tactics tactics, int32_t move) {
    search->lines[search->ply][search->ply] = move;
    search->line_ends[search->ply] = search->ply + 1;
    return tactics.verdict == WON ? win_in(search, tactics.plies) : -win_in(search, tactics.plies);
}

/* The best move so far among those of one node. */
typedef struct {
    int32_t alpha, beta, score, move;
} Best;

/* Searches one more move of a node, and says whether the node is finished. */
KR_INLINE bool try_move(Search *search, Best *best, int32_t move, int depth) {
    int method = search->player.method;
    bool scout = method == KR_FULL && depth > 1 && best->move != NO_MOVE;
    int32_t score = method == KR_MINIMAX
                        ? search_move(search, move, depth - 1, -INFINITE, INFINITE, false)
                        : search_move(search, move, depth - 1, best->alpha, best->beta, scout);
    if (search->halted) return true;
    if (score > best->score) best->score = score, best->move = move;
    if (score > best->alpha) best->alpha = score, adopt_line(search, move);
    return score >= best->beta;
}

/* Tries moves in the order of their ranks, or as listed, until the node is finished. */
KR_INLINE void try_moves(Search *search, Best *best, int depth, const int32_t *moves, int count,
                         bool ranked) {
    Picker picker;
    if ((ranked = ranked && count > 1)) {
        const Node *node = &search->node;
        node_rank_moves(node, moves, count, picker.ranks);
        if (search->player.method == KR_FULL && depth > 0)
            for (int i = 0; i < count; i++)
                picker.ranks[i] +=
                    search->history[node_mover(node)][node_move_slot(node, moves[i])];
        picker_start(&picker, count);
    }
    for (int i = 0; i < count; i++)
        if (try_move(search, best, moves[ranked ? picker_next(&picker) : i], depth)) return;
}

/* Past the horizon: follows forcing moves until the mover is content to stand still. */
static int32_t quiesce(Search *search, int depth, int32_t alpha, int32_t beta) {
    Node *node = &search->node;
    int32_t moves[MAX_MOVES];
    Best best = {alpha, beta, -INFINITE, NO_MOVE};
    node_prepare(node);
    Tactics tactics = node_tactics(node, moves);
    if (tactics.verdict == WON || tactics.verdict == LOST)
        return decided(search, tactics, moves[0]);
    int count = tactics.count;
    if (tactics.verdict == FREE) {
        best.score = evaluate(search);
        if (best.score >= beta) return best.score;
        best.alpha = max_int(alpha, best.score);
        count = node_forcing_moves(node, -depth, moves);
    }
    try_moves(search, &best, depth, moves, count, true);
    return best.score;
}

/* The three textbook searches, which visit the candidates and nothing else. */
static int32_t search_plain(Search *search, int depth, int32_t alpha, int32_t beta) {
    int32_t moves[MAX_MOVES];
    Best best = {alpha, beta, -INFINITE, NO_MOVE};
    int count = node_moves(&search->node, moves);
    try_moves(search, &best, depth, moves, count, search->player.method == KR_ORDERED);
    return best.score;
}

/* Tactics see past the horizon, so without quiescence they count only where the search would have
 * found the same. */
KR_INLINE Tactics tactics_within(const Search *search, int depth, int32_t *moves) {
    Tactics tactics = node_tactics(&search->node, moves);
    return search->deepest_ply || tactics.plies <= depth ? tactics : (Tactics){FREE, 0, 0};
}

KR_INLINE void remember_refutation(Search *search, int32_t move, int depth) {
    int32_t *killers = search->killers[search->ply];
    if (killers[0] != move) killers[1] = killers[0], killers[0] = move;
    int32_t *count =
        &search->history[node_mover(&search->node)][node_move_slot(&search->node, move)];
    *count += min_int(depth * depth, 64) * (MAX_HISTORY - *count) / 64;
}

/* Tries remembered moves before making the list of candidates, which often saves making it. */
KR_INLINE void try_all_moves(Search *search, Best *best, int depth, int32_t table_move,
                             int32_t *moves, int forced_count) {
    Node *node = &search->node;
    const int32_t *killers = search->killers[search->ply];
    int32_t early[3] = {table_move, killers[0], killers[1]};
    int tried = 0;
    for (int i = 0; i < 3 && !forced_count; i++) {
        int32_t move = early[i];
        if (move == NO_MOVE || (i && move == table_move) || !node_allows(node, move)) continue;
        if (try_move(search, best, move, depth)) return;
        early[tried++] = move;
    }
    int count = forced_count ? forced_count : node_moves(node, moves), kept = 0;
    for (int i = tried; i < 3; i++) early[i] = NO_MOVE;
    for (int i = 0; i < count; i++) {
        moves[kept] = moves[i];
        kept += (moves[i] != early[0]) & (moves[i] != early[1]) & (moves[i] != early[2]);
    }
    try_moves(search, best, depth, moves, kept, true);
}

static int32_t search_full(Search *search, int depth, int32_t alpha, int32_t beta) {
    int32_t moves[MAX_MOVES];
    Tactics tactics = tactics_within(search, depth, moves);
    if (tactics.verdict == WON || tactics.verdict == LOST)
        return decided(search, tactics, moves[0]);

    uint64_t key = node_key(&search->node);
    const Entry *entry = table_find(&search->table, key);
    if (entry && entry->depth >= depth) {
        int32_t score = nearer(entry->score, -search->ply);
        if ((entry->bound & AT_LEAST && score >= beta) ||
            (entry->bound & AT_MOST && score <= alpha))
            return score;
    }

    Best best = {alpha, beta, -INFINITE, NO_MOVE};
    try_all_moves(search, &best, depth, entry ? entry->move : NO_MOVE, moves, tactics.count);
    if (search->halted) return 0;

    Bound bound = best.score >= beta ? AT_LEAST : best.score > alpha ? EXACTLY : AT_MOST;
    if (bound == AT_LEAST && !tactics.count) remember_refutation(search, best.move, depth);
    table_store(&search->table, key,
                (Entry){.move = bound == AT_MOST ? NO_MOVE : best.move,
                        .score = nearer(best.score, search->ply),
                        .depth = (int8_t)depth,
                        .bound = (uint8_t)bound});
    return best.score;
}

static int32_t search_node(Search *search, int depth, int32_t alpha, int32_t beta) {
    if (depth <= 0)
        return search->ply < search->deepest_ply ? quiesce(search, depth, alpha, beta)
                                                 : evaluate(search);
    node_prepare(&search->node);
    return search->player.method == KR_FULL ? search_full(search, depth, alpha, beta)
                                            : search_plain(search, depth, alpha, beta);
}
