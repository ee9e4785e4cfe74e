/* An Othello position as the search holds it. Moves are taken back by keeping every board. */
#pragma once

#include "games/othello/features.h"
#include "games/othello/solver.h"

enum { MAX_CHANGES = 32, HISTORY_SIZE = PASS + 1 }; /* no move turns more than 19 discs */

typedef struct {
    Board board;
    uint64_t legal;
} Frame;

struct Node {
    int ply, root_mover;
    Heuristic heuristic;
    bool published; /* an opponent whose own rule judges the end of a game too */
    Frame frames[KR_MAX_PLY + 1];
};

KR_INLINE const Frame *top(const Node *node) { return &node->frames[node->ply]; }

static void node_load(Node *node, const State *state, NodeOptions options) {
    node->ply = 0;
    node->root_mover = state_mover(state);
    node->frames[0] = (Frame){board_of(state), state->legal};
    node->heuristic = (Heuristic)options.heuristic;
    node->published = options.tracking == TRACK_HEURISTIC && node->heuristic != TUNED;
    if ((node->heuristic == POSITIONAL || node->heuristic == MOBILITY) &&
        is_endgame(board_of(state)))
        node->heuristic = MAX_FLIPS;
}

KR_INLINE void node_prepare(Node *node) { (void)node; }
KR_INLINE int node_mover(const Node *node) { return (node->root_mover + node->ply) & 1; }
KR_INLINE uint64_t node_hash(const Node *node) {
    return board_key(top(node)->board) + (uint64_t)node_mover(node);
}
KR_INLINE int node_moves(const Node *node, int32_t *moves) {
    return list_moves(top(node)->legal, moves);
}
KR_INLINE int node_history_index(const Node *node, int32_t move) { return (void)node, move; }
KR_INLINE void node_undo(Node *node) { node->ply--; }

KR_INLINE void node_play(Node *node, int32_t move) {
    Board board = after_move(top(node)->board, move);
    node->frames[++node->ply] = (Frame){board, moves_of(board)};
}

KR_INLINE int node_changes(const Node *node, CellChange *changes) {
    Board now = top(node)->board, before = top(node)[-1].board;
    int8_t loser = (int8_t)(node_mover(node) + 1), gainer = (int8_t)(3 - loser);
    int count = 0;
    for (uint64_t gained = now.other & ~before.own; gained; gained &= gained - 1) {
        int square = lowest_bit(gained);
        changes[count++] =
            (CellChange){(int16_t)cell_of(square), before.other >> square & 1 ? loser : 0, gainer};
    }
    return count;
}

KR_INLINE bool node_is_terminal(const Node *node) {
    return !top(node)->legal && !moves_of(passed(top(node)->board));
}

KR_INLINE int32_t node_result(const Node *node, int ply) {
    (void)ply;
    return node->published ? USE_EVALUATOR : score_by_margin(final_margin(top(node)->board));
}

enum { SOLVER_LEAD = 8, SOLVED_LEAF_PLIES = 10 };

KR_INLINE bool uses_endgame_solver(const Game *game, const kr_player *player) {
    return (void)game, player->depth > 1 || player->solve;
}

KR_INLINE int node_plies_to_solve(const Node *node) {
    return count_bits(empty_squares(top(node)->board));
}

KR_INLINE int node_plies_left(const Node *node) { return 2 * node_plies_to_solve(node); }

KR_INLINE bool node_is_candidate(const Node *node, int32_t move) {
    return move == PASS ? !top(node)->legal
                        : within(move, 0, CELLS - 1) && top(node)->legal >> square_of(move) & 1;
}

KR_INLINE void node_board(const Node *node, int8_t *cells) {
    draw_board(top(node)->board, node_mover(node), cells);
}

static int node_playout(const Node *node, Random *random, int style) {
    return playout(top(node)->board, node_mover(node), random, style, &(MoveLog){0});
}

/* Good squares first, and moves that leave few replies. */
static void node_rank_moves(const Node *node, const int32_t *moves, int count, int32_t *ranks) {
    static const int SQUARE_RANKS[SQUARE_KINDS] = {900, -100, 100, 60, -500, -40, -30, 30, 20, 0};
    for (int i = 0; i < count; i++) {
        if (moves[i] == PASS) {
            ranks[i] = 0;
            continue;
        }
        uint64_t replies = moves_of(placed(top(node)->board, square_of(moves[i])));
        ranks[i] = SQUARE_RANKS[kind_of_square(square_of(moves[i]))] -
                   150 * (count_bits(replies) + 2 * count_bits(replies & CORNERS));
    }
}

/* The measured standard deviation is 0.10 of the scale at 47 empty squares, 0.16 at 31 and 0.32 at
 * 19. */
KR_INLINE int32_t node_value_error(const Node *node, int32_t scale) {
    return min_int(scale, KR_MAX_SCORE / 32) * 5 / max_int(node_plies_to_solve(node), 8);
}

static int32_t node_heuristic(Node *node) {
    Board board = top(node)->board;
    switch (node->heuristic) {
    case MAX_FLIPS:
        return disc_lead(board);
    case MAX_STABLE: /* it counts the discs of the player who is searching */
        return node->ply & 1 ? -stability_score(passed(board)) : stability_score(board);
    case POSITIONAL:
        return weighted_squares(board, POSITIONAL_WEIGHTS);
    case MOBILITY:
        return mobility_score(board);
    case LEAGUE:
        return weighted_squares(board, LEAGUE_WEIGHTS);
    default:
        return tuned_score(board, top(node)->legal);
    }
}

KR_INLINE int node_phase(Node *node) { return phase_of(top(node)->board, 1); }
KR_INLINE int node_split_phase(Node *node, int parts) { return phase_of(top(node)->board, parts); }

static int node_features(Node *node, int16_t *features) {
    return list_features(top(node)->board, top(node)->legal, features);
}

KR_INLINE int32_t node_feature_sum(Node *node, const int16_t *weights) {
    return feature_sum(top(node)->board, top(node)->legal, weights);
}

/* The widest margin whose result is no more than a search's score. */
KR_INLINE int margin_up_to(int32_t score) {
    if (abs(score) <= KR_MAX_SCORE) return score < 0 ? -1 : 0;
    return score > 0 ? min_int(score - KR_MAX_SCORE, 65) : max_int(score + KR_MAX_SCORE, -65);
}

static int32_t node_solve(const Node *node, Solver *solver, int32_t alpha, int32_t beta,
                          Budget *budget) {
    int32_t move;
    solver->budget = budget;
    return score_by_margin(
        solve_board(solver, top(node)->board, margin_up_to(alpha), -margin_up_to(-beta), &move));
}
