/* An Ants position as the search holds it. Food eaten since the root may or may not score, so it is
 * counted apart from the points that are sure. */
#pragma once

#include "games/ants/rules.h"

enum { MAX_CHANGES = MAX_JUMPS + 2, HISTORY_SIZE = PASS + 1 };

enum { OPTION_STOPS }; /* a player's option; see node_is_terminal */

typedef struct {
    Board board;
    uint64_t jumping;
    int player;
    int lead;                   /* in sure points, for the mover */
    int own_eaten, other_eaten; /* since the root */
} Frame;

struct Node {
    Frame *top;
    bool stops;
    Frame frames[KR_MAX_PLY + 1];
};

static void node_load(Node *node, const State *state, NodeOptions options) {
    Snapshot snapshot = snapshot_of(state);
    int player = state_mover(state);
    node->stops = options.game_options[OPTION_STOPS];
    node->top = node->frames;
    *node->top =
        (Frame){snapshot.board, jumpers(snapshot.board, player), player, snapshot.lead, 0, 0};
}

KR_INLINE void node_prepare(Node *node) { (void)node; }
KR_INLINE int node_mover(const Node *node) { return node->top->player; }
KR_INLINE int node_history_index(const Node *node, int32_t move) { return (void)node, move & PASS; }
KR_INLINE int node_plies_left(const Node *node) { return (void)node, MAX_PLIES; }
KR_INLINE void node_undo(Node *node) { node->top--; }

KR_INLINE int node_moves(const Node *node, int32_t *moves) {
    return list_moves(node->top->board, node->top->player, node->top->jumping, moves);
}

KR_INLINE void node_play(Node *node, int32_t move) {
    const Frame *now = node->top;
    Outcome outcome = outcome_of(now->board, now->player, move);
    ASSERT(!(outcome.board.own & outcome.board.other));
    int player = now->player ^ 1;
    *++node->top = (Frame){.board = outcome.board,
                           .jumping = jumpers(outcome.board, player),
                           .player = player,
                           .lead = -now->lead - outcome.arrived,
                           .own_eaten = now->other_eaten,
                           .other_eaten = now->own_eaten + count_bits(outcome.eaten)};
}

KR_INLINE int node_changes(const Node *node, CellChange *changes) {
    Board now = node->top->board, before = node->top[-1].board;
    int8_t opponent = (int8_t)(2 - node_mover(node));
    int count = 0;
    for (uint64_t set = (now.own ^ before.other) | (now.other ^ before.own); set; set &= set - 1) {
        uint64_t square = set & -set;
        int8_t from = square & before.own ? opponent : square & before.other ? 3 - opponent : 0;
        changes[count++] =
            (CellChange){(int16_t)cell_of(lowest_bit(set)), from, from ? 0 : opponent};
    }
    return count;
}

KR_INLINE uint64_t node_hash(const Node *node) {
    const Frame *frame = node->top;
    int counts = frame->player + 2 * frame->own_eaten + 32 * frame->other_eaten + 512 * frame->lead;
    uint64_t mixed = (frame->board.own + ((uint64_t)counts << 44)) * 0x9e3779b97f4a7c15u;
    mixed = ((mixed ^ mixed >> 32) + frame->board.food + (uint64_t)counts) * 0x9fb21c651e98df25u;
    return mix64((mixed ^ mixed >> 32) + frame->board.other);
}

KR_INLINE bool node_is_candidate(const Node *node, int32_t move) {
    const Frame *frame = node->top;
    int32_t step = move - frame->player * UPWARD;
    if (!frame->jumping && move != PASS)
        return within(step, 0, PASS - 1) &&
               steppers(frame->board, frame->player, step & 1) >> step / 2 & 1;
    int32_t moves[MAX_MOVES];
    for (int i = node_moves(node, moves); i-- > 0;)
        if (moves[i] == move) return true;
    return false;
}

/* The squares in front of a player's hindmost ant, as near as the order of the bits tells. */
KR_INLINE uint64_t ahead_of(uint64_t ants, int player) {
    return !ants ? 0 : player ? -(ants & -ants) << 4 : (bit(highest_bit(ants)) - 1) >> 3;
}

/* No capture can be made and no food eaten, so every ant will score. */
KR_INLINE bool is_bare_race(const Frame *frame) {
    Board board = frame->board;
    return !(ahead_of(board.own, frame->player) & (board.other | board.food)) &&
           !(ahead_of(board.other, !frame->player) & board.food);
}

/* The mover's final margin is sure to be from `least` to `most`. */
typedef struct {
    int least, most;
} Range;

KR_INLINE Range final_range(const Frame *frame, bool over, bool racing) {
    Range range = {frame->lead - frame->other_eaten, frame->lead + frame->own_eaten};
    if (over) return range;
    int own = count_bits(frame->board.own), other = count_bits(frame->board.other);
    if (racing) return (Range){range.least + own - other, range.most + own - other};
    int food = count_bits(frame->board.food);
    return (Range){range.least - other - food, range.most + own + food};
}

/* With `stops`, as in Petrakos's study, a line also ends where no move can matter any more. */
KR_INLINE bool node_is_terminal(const Node *node) {
    const Frame *frame = node->top;
    if (node->stops) {
        if (is_bare_race(frame)) return true;
        Range range = frame->lead ? final_range(frame, false, false) : (Range){0, 0};
        if (range.least > 0 || range.most < 0) return true;
    }
    return !steppers(frame->board, frame->player, 0) && is_over(frame->board, frame->player);
}

static int32_t node_result(const Node *node, int ply) {
    (void)ply;
    const Frame *frame = node->top;
    Range range = final_range(frame, is_over(frame->board, frame->player), is_bare_race(frame));
    if (range.least > 0 || range.least == range.most) return score_by_margin(range.least);
    return range.most < 0 ? score_by_margin(range.most) : USE_EVALUATOR;
}

KR_INLINE void node_board(const Node *node, int8_t *cells) {
    draw_board(node->top->board, node->top->player, cells);
}

/* Food that was eaten since the root counts as half a point. */
static void node_planes(const Node *node, int8_t *planes) {
    const Frame *frame = node->top;
    draw_planes(frame->board, 2 * frame->lead + frame->own_eaten - frame->other_eaten, planes);
}

/* Each playout draws chance afresh, for the food eaten since the root too. */
static int node_playout(const Node *node, Random *random, int style) {
    (void)style;
    const Frame *frame = node->top;
    int lead = frame->lead + count_bits(random_bits(random) & (bit(frame->own_eaten) - 1));
    lead -= count_bits(random_bits(random) & (bit(frame->other_eaten) - 1));
    uint64_t scoring_food = random_bits(random);
    return playout((Snapshot){frame->board, lead}, frame->player, scoring_food, random,
                   &(MoveLog){0});
}

/* The ants whose step along one diagonal would leave the other player a jump. */
KR_INLINE uint64_t risky_steppers(Board board, int player, int diagonal) {
    int step = hop(player, diagonal);
    uint64_t risky = 0, free = free_squares(board);
    for (int reply = 0; reply < 2; reply++) {
        int back = hop(!player, reply);
        uint64_t faced = shifted(board.other, back);
        uint64_t open =
            reply == diagonal ? SQUARES : shifted(free, -back); /* the step leaves room */
        risky |= shifted(faced & open & ~FAR_ROWS, -step) | shifted(faced & board.own, back);
        /* An ant that can be jumped already is saved by moving it, or by stepping in behind it. */
        for (uint64_t exposed = faced & board.own & shifted(free, -back); exposed;
             exposed &= exposed - 1)
            risky |= ~((exposed & -exposed) | shifted(exposed & -exposed, back - step));
    }
    return risky;
}

/* Petrakos's order: 2 for each capture, 1 for each piece of food, and -2 if the reply can capture.
 * Its unit is large enough that the full search's history mostly breaks ties. */
KR_INLINE void node_rank_moves(const Node *node, const int32_t *moves, int count, int32_t *ranks) {
    Board board = node->top->board;
    int player = node->top->player;
    if (!node->top->jumping && moves[0] != PASS) {
        uint64_t risky[2], eats[2];
        for (int diagonal = 0; diagonal < 2; diagonal++) {
            risky[diagonal] = risky_steppers(board, player, diagonal);
            eats[diagonal] = shifted(board.food, -hop(player, diagonal));
        }
        for (int i = 0; i < count; i++) {
            int diagonal = moves[i] & 1, square = moves[i] >> 1 & 63;
            ranks[i] = 256 * ((int)(eats[diagonal] >> square & 1) -
                              2 * (int)(risky[diagonal] >> square & 1));
            KEEP_SCALAR(i);
        }
        return;
    }
    for (int i = 0; i < count; i++) {
        Outcome outcome = outcome_of(board, player, moves[i]);
        int risk = jumpers(outcome.board, !player) != 0;
        ranks[i] = 256 * (2 * jumps_of(moves[i]) + count_bits(outcome.eaten) - 2 * risk);
    }
}

/* A capture is compulsory, so quiescence cannot stand still before one. */
KR_INLINE Tactics node_tactics(const Node *node, int32_t *moves) {
    return node->top->jumping ? (Tactics){FORCED, 0, node_moves(node, moves)}
                              : (Tactics){UNFORCED, 0, 0};
}
