/* An Ants position as the search holds it. Food eaten since the root may or may not score, so it is
 * counted apart from the points that are sure. */
#pragma once

#include "games/ants/rules.h"
#include "search/tactics.h"

enum { MAX_CHANGES = MAX_JUMPS + 2, MOVE_SLOTS = PASS + 1 };

typedef struct {
    Field field;
    uint64_t jumping;
    int player;
    int lead;                   /* in sure points, for the mover */
    int own_meals, other_meals; /* since the root */
} Frame;

typedef struct {
    Frame *top;
    bool stops;
    Frame frames[KR_MAX_PLY + 1];
} Node;

static void node_load(Node *node, const State *state, Manner manner) {
    Standing standing = standing_of(state);
    int player = state_mover(state);
    node->stops = manner.stops;
    node->top = node->frames;
    *node->top =
        (Frame){standing.field, jumpers(standing.field, player), player, standing.lead, 0, 0};
}

KR_INLINE void node_prepare(Node *node) { (void)node; }
KR_INLINE int node_mover(const Node *node) { return node->top->player; }
KR_INLINE int node_move_slot(const Node *node, int32_t move) { return (void)node, move & PASS; }
KR_INLINE int node_plies_left(const Node *node) { return (void)node, MAX_PLIES; }
KR_INLINE void node_undo(Node *node) { node->top--; }

KR_INLINE int node_moves(const Node *node, int32_t *moves) {
    return list_moves(node->top->field, node->top->player, node->top->jumping, moves);
}

KR_INLINE void node_play(Node *node, int32_t move) {
    const Frame *now = node->top;
    Outcome outcome = outcome_of(now->field, now->player, move);
    int player = now->player ^ 1;
    *++node->top = (Frame){.field = outcome.field,
                           .jumping = jumpers(outcome.field, player),
                           .player = player,
                           .lead = -now->lead - outcome.arrived,
                           .own_meals = now->other_meals,
                           .other_meals = now->own_meals + count_bits(outcome.eaten)};
}

KR_INLINE int node_changes(const Node *node, Change *changes) {
    Field now = node->top->field, before = node->top[-1].field;
    int8_t waiter = (int8_t)(2 - node_mover(node));
    int count = 0;
    for (uint64_t set = (now.own ^ before.other) | (now.other ^ before.own); set; set &= set - 1) {
        uint64_t square = set & -set;
        int8_t from = square & before.own ? waiter : square & before.other ? 3 - waiter : 0;
        changes[count++] = (Change){(int16_t)cell_of(lowest_bit(set)), from, from ? 0 : waiter};
    }
    return count;
}

KR_INLINE uint64_t node_key(const Node *node) {
    const Frame *frame = node->top;
    int counts = frame->player + 2 * frame->own_meals + 32 * frame->other_meals + 512 * frame->lead;
    uint64_t mixed = (frame->field.own + ((uint64_t)counts << 44)) * 0x9e3779b97f4a7c15u;
    mixed = ((mixed ^ mixed >> 32) + frame->field.food + (uint64_t)counts) * 0x9fb21c651e98df25u;
    return scramble((mixed ^ mixed >> 32) + frame->field.other);
}

KR_INLINE bool node_allows(const Node *node, int32_t move) {
    const Frame *frame = node->top;
    int32_t step = move - frame->player * UPWARD;
    if (!frame->jumping)
        return within(step, 0, PASS - 1) &&
               steppers(frame->field, frame->player, step & 1) >> step / 2 & 1;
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
    Field field = frame->field;
    return !(ahead_of(field.own, frame->player) & (field.other | field.food)) &&
           !(ahead_of(field.other, !frame->player) & field.food);
}

/* The mover's final margin is sure to be from `least` to `most`. */
typedef struct {
    int least, most;
} Range;

KR_INLINE Range final_range(const Frame *frame, bool over, bool racing) {
    Range range = {frame->lead - frame->other_meals, frame->lead + frame->own_meals};
    if (over) return range;
    int own = count_bits(frame->field.own), other = count_bits(frame->field.other);
    if (racing) return (Range){range.least + own - other, range.most + own - other};
    int food = count_bits(frame->field.food);
    return (Range){range.least - other - food, range.most + own + food};
}

/* With `stops`, as in Petrakos's study, a line also ends where no move can matter any more. */
KR_INLINE bool node_ends(const Node *node) {
    const Frame *frame = node->top;
    if (node->stops) {
        if (is_bare_race(frame)) return true;
        Range range = frame->lead ? final_range(frame, false, false) : (Range){0, 0};
        if (range.least > 0 || range.most < 0) return true;
    }
    return !steppers(frame->field, frame->player, 0) && is_over(frame->field, frame->player);
}

static int32_t node_result(const Node *node, int ply) {
    (void)ply;
    const Frame *frame = node->top;
    Range range = final_range(frame, is_over(frame->field, frame->player), is_bare_race(frame));
    if (range.least > 0 || range.least == range.most) return result_by(range.least);
    return range.most < 0 ? result_by(range.most) : ESTIMATE;
}

KR_INLINE void node_board(const Node *node, int8_t *cells) {
    draw_field(node->top->field, node->top->player, cells);
}

/* Each playout draws chance afresh, for the meals since the root too. */
static int node_play_out(const Node *node, Random *random, int style) {
    (void)style;
    const Frame *frame = node->top;
    int lead = frame->lead + count_bits(random_bits(random) & (bit(frame->own_meals) - 1));
    lead -= count_bits(random_bits(random) & (bit(frame->other_meals) - 1));
    uint64_t paying = random_bits(random);
    return play_out((Standing){frame->field, lead}, frame->player, paying, random,
                    &(Transcript){0});
}

/* The ants whose step in one way would leave the other player a jump. */
KR_INLINE uint64_t risky_steppers(Field field, int player, int way) {
    int step = hop(player, way);
    uint64_t risky = 0, free = free_squares(field);
    for (int reply = 0; reply < 2; reply++) {
        int back = hop(!player, reply);
        uint64_t faced = shifted(field.other, back);
        uint64_t open = reply == way ? SQUARES : shifted(free, -back); /* the step leaves room */
        risky |= shifted(faced & open & ~FAR_ROWS, -step) | shifted(faced & field.own, back);
        /* An ant that can be jumped already is saved by moving it, or by stepping in behind it. */
        for (uint64_t prey = faced & field.own & shifted(free, -back); prey; prey &= prey - 1)
            risky |= ~((prey & -prey) | shifted(prey & -prey, back - step));
    }
    return risky;
}

/* Petrakos's order: 2 for each capture, 1 for each meal, and -2 if the reply can capture. Its unit
 * is large enough that the full search's history mostly breaks ties. */
KR_INLINE void node_rank_moves(const Node *node, const int32_t *moves, int count, int32_t *ranks) {
    Field field = node->top->field;
    int player = node->top->player;
    if (!node->top->jumping && moves[0] != PASS) {
        uint64_t risky[2], fed[2];
        for (int way = 0; way < 2; way++) {
            risky[way] = risky_steppers(field, player, way);
            fed[way] = shifted(field.food, -hop(player, way));
        }
        for (int i = 0; i < count; i++) {
            int way = moves[i] & 1, square = moves[i] >> 1 & 63;
            ranks[i] = 256 * ((int)(fed[way] >> square & 1) - 2 * (int)(risky[way] >> square & 1));
            KEEP_SCALAR(i);
        }
        return;
    }
    for (int i = 0; i < count; i++) {
        Outcome outcome = outcome_of(field, player, moves[i]);
        int risk = jumpers(outcome.field, !player) != 0;
        ranks[i] = 256 * (2 * jumps_of(moves[i]) + count_bits(outcome.eaten) - 2 * risk);
    }
}

/* A capture is compulsory, so quiescence cannot stand still before one. */
KR_INLINE Tactics node_tactics(const Node *node, int32_t *moves) {
    return node->top->jumping ? (Tactics){FORCED, 0, node_moves(node, moves)}
                              : (Tactics){FREE, 0, 0};
}

KR_INLINE int node_forcing_moves(Node *node, int past_horizon, int32_t *moves) {
    (void)node, (void)past_horizon, (void)moves;
    return 0;
}
