/* A position that a search walks back and forth from its root, with the evaluator kept in step.
 *
 * The family defines Node, MAX_MOVES, MAX_CHANGES (cells a move), MAX_FEATURES, and:
 *
 *   void node_load(Node *, const State *, Manner)
 *   void node_prepare(Node *)                     comes before any move is listed or played
 *   int node_moves(Node *, int32_t *)             the candidates: at least one
 *   void node_play(Node *, int32_t move)          up to KR_MAX_PLY from the root
 *   int node_changes(const Node *, Change *)      the cells that it changed
 *   void node_undo(Node *)
 *   int node_mover(const Node *)
 *   bool node_ends(const Node *)                  whether the search should go no further
 *   int32_t node_result(const Node *, int ply)    then, for the mover; see results.h
 *   void node_board(const Node *, int8_t *cells)
 *   int node_play_out(const Node *, Random *, int style)   gives the winner of a random game
 *
 * and for evaluators these three, which prepare the node themselves if they need to:
 *
 *   int32_t node_heuristic(Node *)                for the mover
 *   int node_phase(Node *)                        below kr_game_info.phases
 *   int node_features(Node *, int16_t *)          each below kr_game_info.features
 *
 * A family that defines TRACKS_FEATURES spares networks a recount at every position, with:
 *
 *   int node_feature_changes(const Node *, Term *)   by the last move, numbered as if the first
 *                                                    player were to move; or RECOUNT
 *
 * One that defines PLACES_STONES can use a line network: a move puts one stone on the board.
 */
#pragma once

#include "eval/line_cache.h"
#include "eval/network_cache.h"
#include "eval/pattern_cache.h"
#include "search/results.h"

#ifndef PLACES_STONES
#define PLACES_STONES false
#endif
#ifndef TRACKS_FEATURES
#define TRACKS_FEATURES false
#define node_feature_changes(node, terms) RECOUNT
#endif

typedef struct {
    int ply;
    bool learnt; /* whether one of the next three is set */
    const kr_lines *lines;
    const kr_patterns *patterns;
    const kr_network *network;
    const kr_game_info *info;
    Node node;
    PatternCache cache;
    int change_counts[KR_MAX_PLY + 1];
    NetworkCache sums;
    LineCache channels;
} Walker;

KR_INLINE bool uses_lines(const Walker *walker) { return PLACES_STONES && walker->lines; }

/* `walker` must be zeroed, and needs walker_destroy even after a failure. */
static bool walker_init(Walker *walker, const kr_player *player) {
    walker->patterns = player->patterns;
    walker->network = player->network;
    walker->lines = player->lines;
    walker->learnt = player->patterns || player->network || uses_lines(walker);
    if (uses_lines(walker)) return line_cache_init(&walker->channels, player->lines);
    if (player->network) return network_init(&walker->sums, player->network);
    return !player->patterns ||
           cache_init(&walker->cache, player->patterns, KR_MAX_PLY * MAX_CHANGES);
}

static void walker_destroy(Walker *walker) {
    cache_destroy(&walker->cache);
    network_destroy(&walker->sums);
    line_cache_destroy(&walker->channels);
}

static int walker_cells(const Walker *walker, int8_t *cells) {
    int count = walker->info->width * walker->info->height;
    node_board(&walker->node, cells);
    hide_food(cells, count);
    return count;
}

static void walker_load(Walker *walker, const kr_state *state, const kr_player *player) {
    bool features = player->patterns  ? player->patterns->feature_count
                    : player->network ? player->network->form.feature_count
                                      : false;
    bool evaluates = player->method != KR_MCTS;
    node_load(&walker->node, (const State *)state,
              (Manner){.purpose = features                       ? FOR_FEATURES
                                  : evaluates && !walker->learnt ? FOR_HEURISTIC
                                                                 : FOR_CELLS,
                       .heuristic = player->heuristic,
                       .radius = player->radius,
                       .stops = player->stops,
                       .selective = player->method == KR_FULL || player->method == KR_GUIDED_MCTS ||
                                    player->style == KR_LIGHT});
    walker->info = &state->game->info;
    walker->ply = 0;
    walker->sums.steps[0].count = RECOUNT;
    walker->sums.steps[0].known = 0;
    if (!walker->patterns && !uses_lines(walker)) return;
    int8_t cells[KR_MAX_CELLS];
    walker_cells(walker, cells);
    if (walker->patterns)
        cache_load(&walker->cache, cells, node_mover(&walker->node));
    else
        line_cache_load(&walker->channels, cells);
}

/* Every input that the position has. It writes one place past the end. */
static int list_inputs(Walker *walker, Term *inputs) {
    int8_t cells[KR_MAX_CELLS];
    int count = 0;
    for (int cell = 0, area = walker_cells(walker, cells); cell < area; cell++) {
        inputs[count] = (Term){stone_row(cell, cells[cell]), 1};
        count += cells[cell] != 0;
    }
    int total = walker->network->form.feature_count, first = first_feature_row(walker->network);
    if (!total) return count;
    int16_t features[MAX_FEATURES];
    int half = total / 2, shift = node_mover(&walker->node) * half;
    for (int i = 0, end = node_features(&walker->node, features); i < end; i++) {
        int number = features[i] + (features[i] < half ? shift : -shift);
        inputs[count++] = (Term){(int16_t)(first + number), 1};
    }
    return count;
}

/* Makes the network's sums for each side that has a bit in `movers`. */
KR_NOINLINE void recount_sums(Walker *walker, unsigned movers) {
    Term inputs[KR_MAX_CELLS + MAX_FEATURES + 1];
    int count = list_inputs(walker, inputs);
    for (int mover = 0; mover < 2; mover++)
        if (movers >> mover & 1) network_recount(&walker->sums, walker->ply, mover, inputs, count);
}

/* Gives the number of terms, or RECOUNT. */
KR_INLINE int list_changed_inputs(const Walker *walker, Term *terms) {
    Change changes[MAX_CHANGES];
    int count =
        walker->network->form.feature_count ? node_feature_changes(&walker->node, terms) : 0;
    int changed = count == RECOUNT ? 0 : node_changes(&walker->node, changes);
    if (count == RECOUNT || count + 2 * changed > MAX_TERMS) return RECOUNT;
    for (int i = 0; i < count; i++) terms[i].number += (int16_t)first_feature_row(walker->network);
    for (int i = 0; i < changed; i++) {
        if (changes[i].from)
            terms[count++] = (Term){stone_row(changes[i].cell, changes[i].from), -1};
        if (changes[i].to) terms[count++] = (Term){stone_row(changes[i].cell, changes[i].to), 1};
    }
    return count;
}

KR_NOINLINE void play_for_network(Walker *walker, int32_t move) {
    NetworkStep *step = &walker->sums.steps[walker->ply];
    bool follows = TRACKS_FEATURES || !walker->network->form.feature_count;
    if (follows && step->count == RECOUNT && step->known != 3)
        recount_sums(walker, 3 ^ step->known);
    node_play(&walker->node, move);
    step[1].count = list_changed_inputs(walker, step[1].terms);
    step[1].known = 0;
}

KR_INLINE void walker_play(Walker *walker, int32_t move) {
    if (walker->learnt && walker->network) {
        play_for_network(walker, move);
    } else {
        node_play(&walker->node, move);
        if (walker->learnt && uses_lines(walker)) {
            node_changes(&walker->node, &walker->channels.stones[walker->channels.noted++]);
        } else if (walker->learnt) {
            PatternCache *cache = &walker->cache;
            int count = node_changes(&walker->node, cache->changes + cache->noted);
            walker->change_counts[walker->ply] = cache_push(cache, count);
        }
    }
    walker->ply++;
}

KR_INLINE void walker_undo(Walker *walker) {
    walker->ply--;
    if (walker->patterns) cache_pop(&walker->cache, walker->change_counts[walker->ply]);
    if (uses_lines(walker)) line_cache_pop(&walker->channels);
    node_undo(&walker->node);
}

static int32_t score_patterns(Walker *walker) {
    const kr_patterns *patterns = walker->patterns;
    Node *node = &walker->node;
    if (patterns->kind == KR_PATTERNS_VOTES) return cache_votes(&walker->cache, node_mover(node));
    int16_t features[MAX_FEATURES];
    int phase = node_phase(node),
        count = patterns->feature_count ? node_features(node, features) : 0;
    int32_t score = cache_sum(&walker->cache, node_mover(node), phase);
    const int16_t *weights = patterns->feature_weights + phase * patterns->feature_count;
    for (int i = 0; i < count; i++) {
        score += weights[features[i]];
        KEEP_SCALAR(score);
    }
    return score;
}

KR_INLINE void run_network(Walker *walker, Floats *hidden) {
    int mover = node_mover(&walker->node);
    if (!network_catch_up(&walker->sums, walker->ply, mover)) recount_sums(walker, 1u << mover);
    network_forward(&walker->sums, walker->ply, mover, hidden);
}

static int32_t score_network(Walker *walker);

/* The score that a network which rates moves gives each. Gives the best. */
static int32_t rate_moves(Walker *walker, const int32_t *moves, int count, int32_t *scores) {
    if ((moves[0] & KR_OUTPUT_MASK) >= walker->info->outputs) { /* a forced pass */
        if (walker->ply == KR_MAX_PLY) return scores[0] = 0;
        walker_play(walker, moves[0]);
        scores[0] = -score_network(walker);
        walker_undo(walker);
        return scores[0];
    }
    Floats hidden[MAX_VECTORS];
    run_network(walker, hidden);
    int32_t best = -INFINITE;
    for (int i = 0, mover = node_mover(&walker->node); i < count; i++) {
        scores[i] = network_score(walker->network, mover, hidden, moves[i] & KR_OUTPUT_MASK);
        best = max_int(best, scores[i]);
    }
    return best;
}

static int32_t score_network(Walker *walker) {
    Node *node = &walker->node;
    if (walker->network->form.rates_moves) {
        if (walker->ply && node_ends(node)) return 0;
        int32_t moves[MAX_MOVES], scores[MAX_MOVES];
        node_prepare(node);
        return rate_moves(walker, moves, node_moves(node, moves), scores);
    }
    Floats hidden[MAX_VECTORS];
    run_network(walker, hidden);
    return network_score(walker->network, node_mover(node), hidden, 0);
}

/* The evaluator's score for the side to move. */
KR_INLINE int32_t evaluate(Walker *walker) {
    int32_t score = !walker->learnt      ? node_heuristic(&walker->node)
                    : walker->patterns   ? score_patterns(walker)
                    : uses_lines(walker) ? line_score(&walker->channels, node_mover(&walker->node))
                                         : score_network(walker);
    return clamp_int(score, -KR_MAX_SCORE, KR_MAX_SCORE);
}

/* The score for the side to move, where node_ends. */
KR_NOINLINE int32_t final_score(Walker *walker) {
    int32_t result = node_result(&walker->node, walker->ply);
    return result == ESTIMATE ? evaluate(walker) : result;
}
