/* A Go position as the search holds it. */
#pragma once

#include "games/go/features.h"
#include "games/go/playout.h"

enum { MAX_CHANGES = MAX_AREA, HISTORY_SIZE = MAX_MOVES };

typedef struct {
    Undo undo; /* of the move that led here */
    uint64_t eyes[MAX_WORDS];
} Frame;

struct Node {
    int ply;
    bool tracks_features, spares_eyes;
    int root_ko;    /* as ko_point */
    int term_count; /* of the last move, or RECOUNT */
    Term terms[MAX_TERMS];
    Frame frames[KR_MAX_PLY + 1];
    State state;
};

/* The last stone, if it captured just one. The change in the board's key tells. */
static int find_ko_point(const State *state) {
    const Game *game = game_of(state);
    int last = last_point(state), victim = state_mover(state);
    if (last == PASS_POINT) return PASS_POINT;
    uint64_t captured =
        state->board.key ^ game->keys[last][!victim] ^ key_after(state, state->plies - 1);
    FOR_NEIGHBOURS (game, last, neighbour)
        if (captured && captured == game->keys[neighbour][victim]) return last;
    return PASS_POINT;
}

static void node_load(Node *node, const State *state, NodeOptions options) {
    node->ply = 0;
    node->tracks_features = options.tracking == TRACK_FEATURES;
    node->spares_eyes = options.selective;
    node->root_ko = find_ko_point(state);
    copy_state(&node->state, state);
    if (node->tracks_features) find_eyes(game_of(state), &state->board, node->frames[0].eyes);
}

KR_INLINE void node_prepare(Node *node) { (void)node; }
KR_INLINE int node_mover(const Node *node) { return state_mover(&node->state); }
KR_INLINE int node_history_index(const Node *node, int32_t move) { return (void)node, move; }
KR_INLINE int node_phase(Node *node) { return (void)node, 0; }
KR_INLINE void node_board(const Node *node, int8_t *cells) { state_board(&node->state, cells); }

KR_INLINE int node_moves(const Node *node, int32_t *moves) {
    return list_moves(&node->state, node->spares_eyes, moves);
}

KR_INLINE bool node_is_candidate(const Node *node, int32_t move) {
    const Game *game = game_of(&node->state);
    if (!within(move, 0, game->area - 1)) return move == game->area;
    int point = game->point_of[move];
    return !node->state.board.colours[point] && may_play(&node->state, point, node->spares_eyes);
}

/* The last stone if it captured just one, so that a ko may forbid the reply; else PASS_POINT. */
KR_INLINE int ko_point(const Node *node) {
    const Undo *last = &node->frames[node->ply].undo;
    if (!node->ply) return node->root_ko;
    bool took_one =
        last->captured_count == 1 && node->state.board.chains[last->captured[0]].size == 1;
    return took_one ? last->point : PASS_POINT;
}

KR_INLINE uint64_t node_hash(const Node *node) {
    int ko = ko_point(node), last = ko != PASS_POINT ? ko : was_pass(&node->state, 1);
    return node->state.board.key ^ mix64((uint64_t)(2 * last + node_mover(node)));
}

static uint64_t node_history_hash(const Node *node) {
    uint64_t hash = 0;
    for (int ply = 0; ply <= node->state.plies; ply++) hash += mix64(key_after(&node->state, ply));
    return hash;
}

KR_INLINE void node_planes(const Node *node, int8_t *planes) {
    state_planes(&node->state, node_mover(node), planes);
}

KR_INLINE int node_plies_left(const Node *node) {
    return node->state.base.game->info.max_plies - node->state.plies;
}

KR_NOINLINE void play_with_features(Node *node, int32_t move, Frame *frame) {
    const Game *game = game_of(&node->state);
    const Board *board = &node->state.board;
    int point = move == game->area ? PASS_POINT : game->point_of[move], count = 0;
    copy_set(game, frame->eyes, frame[-1].eyes);
    if (point)
        count = pattern_changes(game, board, point, colour_to_move(&node->state), node->terms);
    if (count > 0)
        count += nearby_chain_terms(game, board, point, frame->eyes, -1, node->terms + count);
    play_move(&node->state, move, &frame->undo, true);
    if (frame->undo.captured_count) count = RECOUNT;
    if (count > 0)
        count += nearby_chain_terms(game, board, point, frame->eyes, 1, node->terms + count);
    if (count == RECOUNT) find_eyes(game, board, frame->eyes);
    node->term_count = count;
}

KR_NOINLINE void node_play(Node *node, int32_t move) {
    Frame *frame = &node->frames[++node->ply];
    if (node->tracks_features)
        play_with_features(node, move, frame);
    else
        play_move(&node->state, move, &frame->undo, true);
}

KR_NOINLINE void node_undo(Node *node) { take_back(&node->state, &node->frames[node->ply--].undo); }

KR_INLINE int node_changes(const Node *node, CellChange *changes) {
    const Game *game = game_of(&node->state);
    const Undo *undo = &node->frames[node->ply].undo;
    if (was_pass(&node->state, 1)) return 0;
    int8_t colour = (int8_t)colour_to_move(&node->state);
    int count = 0;
    changes[count++] = (CellChange){game->cell_of[undo->point], EMPTY, (int8_t)opposite(colour)};
    for (int i = 0; i < undo->captured_count; i++)
        FOR_STONES (&node->state.board, undo->captured[i], stone)
            changes[count++] = (CellChange){game->cell_of[stone], colour, EMPTY};
    return count;
}

KR_INLINE int node_feature_changes(const Node *node, Term *terms) {
    for (int i = 0; i < node->term_count; i++) terms[i] = node->terms[i];
    return node->term_count;
}

static int node_features(Node *node, int16_t *features) {
    return list_features(&node->state, node->frames[node->ply].eyes, features);
}

/* A pass by the player who is behind loses at once, so no search needs the next ply to see it. */
KR_INLINE bool node_is_terminal(const Node *node) {
    return state_over(&node->state) || (was_pass(&node->state, 1) && movers_lead(&node->state) > 0);
}

KR_INLINE int32_t node_result(const Node *node, int ply) {
    return score_by_distance(state_winner(&node->state), node_mover(node),
                             ply + !state_over(&node->state));
}

static int node_playout(const Node *node, Random *random, int style) {
    return style == KR_LIGHT ? light_playout(&node->state, random)
                             : state_playout(&node->state, random, &(MoveLog){0});
}

/* Captures and escapes, then ataris, then contact. A self-atari and a pass come last. */
static void node_rank_moves(const Node *node, const int32_t *moves, int count, int32_t *ranks) {
    const Game *game = game_of(&node->state);
    const Board *board = &node->state.board;
    int colour = colour_to_move(&node->state);
    for (int i = 0; i < count; i++) {
        ranks[i] = -1000;
        if (moves[i] == game->area) continue;
        int point = game->point_of[moves[i]];
        ranks[i] = avoids_self_atari(game, board, point, colour) ? 0 : -800;
        FOR_NEIGHBOURS (game, point, neighbour) {
            if (board->colours[neighbour] == EDGE) ranks[i] -= 40;
            if (!is_stone(board->colours[neighbour])) continue;
            Chain chain = chain_at(board, neighbour);
            int worth = chain.liberties == 1 ? 1000 : chain.liberties == 2 ? 150 : 10;
            ranks[i] +=
                (board->colours[neighbour] == colour ? 1 : 2) * worth * min_int(chain.size, 8);
        }
    }
}
