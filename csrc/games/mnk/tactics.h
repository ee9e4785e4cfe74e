/* Which k-in-a-row moves win, which are forced, and which force a reply. */
#pragma once

#include <stdlib.h>

#include "games/mnk/moves.h"
#include "games/mnk/vcf.h"

/* The mover's threats of a kind, without the points that are forbidden to it. */
KR_INLINE int legal_threat_moves(const Node *node, int kind, int32_t *moves) {
    const State *state = &node->state;
    int count = threat_moves(node, node_mover(node), kind, moves);
    if (!count || !has_forbidden_points(state)) return count;
    return drop_forbidden(game_of(state), state->stones, moves, count);
}

/* In renju, Black's only replies may be forbidden. It is then lost whatever it plays. */
KR_NOINLINE Tactics allowed_replies(const State *state, Tactics tactics, int32_t *moves) {
    tactics.count = drop_forbidden(game_of(state), state->stones, moves, tactics.count);
    if (tactics.count) return tactics;
    moves[0] = first_allowed(game_of(state), state->stones);
    return (Tactics){LOST, tactics.plies, 1};
}

/* Whether a stone of the mover's at `cell` would leave the opponent no win at any of `wins`. */
static bool stops_all(const State *state, int cell, const int32_t *wins, int count) {
    const Game *game = game_of(state);
    int mover = state_mover(state);
    LineStones after;
    copy_stones(game, after, state->stones);
    toggle_lines(game, after, cell, mover);
    for (int i = 0; i < count; i++)
        if (wins[i] != cell && wins_at(game, after, wins[i], !mover)) return false;
    return true;
}

/* In caro a four is also stopped by closing the far end of its five. `moves` has the cells where
 * the opponent would win. */
KR_NOINLINE Tactics caro_replies(const State *state, int32_t *moves, int count) {
    const Game *game = game_of(state);
    const CellLines *own_lines = &game->cell_lines[moves[0]];
    int32_t replies[9];
    int found = 0, opponent = !state_mover(state);
    if (stops_all(state, moves[0], moves, count)) replies[found++] = moves[0];
    for (int d = 0; d < 4; d++) {
        int line = own_lines->line[d], bit = own_lines->bit[d];
        uint32_t run = state->stones[line][opponent] | 1u << bit;
        if (run_length(run, bit) != game->k) continue;
        uint32_t past = 1u << (bit + run_upwards(run, bit));
        uint32_t ends = (past | past >> (game->k + 1)) & empty_on(game, state->stones, line);
        for (; ends; ends &= ends - 1) {
            replies[found] = cell_on(game, line, __builtin_ctz(ends));
            found += stops_all(state, replies[found], moves, count);
        }
    }
    memcpy(moves, replies, (size_t)found * sizeof *moves);
    return (Tactics){found ? FORCED : LOST, 2, found ? found : count};
}

KR_INLINE Tactics replies_to_four(const State *state, int left, int32_t *moves, int count) {
    Tactics tactics = {count > left ? LOST : FORCED, left + 1, count};
    if (!UNLIKELY(game_of(state)->rule > EXACT_RULE)) return tactics;
    if (game_of(state)->rule & CARO) return caro_replies(state, moves, count);
    return has_forbidden_points(state) ? allowed_replies(state, tactics, moves) : tactics;
}

KR_INLINE Tactics node_tactics(const Node *node, int32_t *moves) {
    const Game *game = game_of(&node->state);
    int mover = node_mover(node), left = game->stones_left[node->state.plies];
    if (threat_moves(node, mover, NEEDS_ONE, moves)) return (Tactics){WON, 1, 1};
    /* Past here, the mover must be known to have no win within its turn. */
    if (left > 2 || (left == 2 && game->gravity)) return (Tactics){UNFORCED, 0, 0};
    if (left == 2 && threat_moves(node, mover, NEEDS_TWO, moves)) return (Tactics){WON, 2, 1};
    int count = threat_moves(node, !mover, NEEDS_ONE, moves);
    if (count) return replies_to_four(&node->state, left, moves, count);
    if (game->p > 1 && !game->gravity && (count = threat_moves(node, !mover, NEEDS_TWO, moves)))
        return (Tactics){FORCED, left + 2, count};
    return (Tactics){UNFORCED, 0, 0};
}

/* The cells that spoil the open four which the player could make at `bit` of a line: that one, the
 * four's ends, and in caro the cells past them. */
KR_INLINE uint32_t spoilers_of(const State *state, int player, int line, int bit) {
    const Game *game = game_of(state);
    uint32_t four = state->stones[line][player] | 1u << bit;
    int end = bit + run_upwards(four, bit), reach = game->rule & CARO ? 2 : 1;
    uint32_t ends = (1u << reach) - 1;
    ends = ends << end | ends << (end - run_length(four, bit)) >> reach;
    return (ends | 1u << bit) & empty_on(game, state->stones, line);
}

/* Against open threes, the mover must spoil every open four with one stone, or gain time with a
 * four of its own. A white stone anywhere might turn a false three of Black's into a true one, so
 * in renju only the straight fours that are allowed at sight count. */
KR_NOINLINE Tactics replies_to_threes(const Node *node, int32_t *moves) {
    const State *state = &node->state;
    const Game *game = game_of(state);
    int mover = node_mover(node), count = 0, first = KR_NO_MOVE;
    bool by_black = game->rule == RENJU && mover == WHITE;
    for (int d = 0; d < 4; d++)
        for (uint64_t set = lines_with(node, !mover, MAKES_OPEN_FOUR, d); set; set &= set - 1) {
            int line = game->first_line[d] + __builtin_ctzll(set);
            for (uint32_t bits = node->threats[line][4 * !mover + MAKES_OPEN_FOUR]; bits;
                 bits &= bits - 1) {
                int bit = __builtin_ctz(bits), cell = cell_on(game, line, bit), kept = 0;
                uint32_t spoilers = spoilers_of(state, !mover, line, bit), points[4];
                if (by_black && judge_at_sight(game, state->stones, cell, points) != ALLOWED)
                    continue;
                if (first == KR_NO_MOVE) {
                    first = cell;
                    for (uint32_t rest = spoilers; rest; rest &= rest - 1)
                        moves[count++] = cell_on(game, line, __builtin_ctz(rest));
                }
                for (int i = 0; i < count; i++) {
                    const CellLines *own_lines = &game->cell_lines[moves[kept] = moves[i]];
                    kept += own_lines->line[d] == line && spoilers >> own_lines->bit[d] & 1;
                }
                count = kept;
            }
        }
    if (first == KR_NO_MOVE) return (Tactics){UNFORCED, 0, 0};
    uint32_t seen[SEEN_WORDS] = {0};
    for (int i = 0; i < count; i++) seen[moves[i] / 32] |= 1u << moves[i] % 32;
    Tactics tactics = {FORCED, 4, add_threat_cells(node, mover, NEEDS_TWO, seen, moves, count)};
    if (!tactics.count) moves[0] = first, tactics = (Tactics){LOST, 4, 1};
    return has_forbidden_points(state) ? allowed_replies(state, tactics, moves) : tactics;
}

/* A four in caro has more than one answer. */
KR_INLINE bool has_attack_search(const Node *node) {
    const Game *game = game_of(&node->state);
    return is_gomoku_like(game) && game->q == 1 && !(game->rule & CARO);
}

KR_INLINE Tactics node_attack_search(const Node *node, int32_t *moves) {
    if (!has_threat(node, node_mover(node), NEEDS_TWO)) return (Tactics){UNFORCED, 0, 0};
    if (legal_threat_moves(node, MAKES_OPEN_FOUR, moves)) return (Tactics){WON, 3, 1};
    return has_attack_search(node) ? win_by_fours(node, moves) : (Tactics){UNFORCED, 0, 0};
}

/* The mover wins by an open three or by continuous fours, or else must see to the opponent's. */
KR_INLINE Tactics node_deep_tactics(const Node *node, int32_t *moves) {
    const Game *game = game_of(&node->state);
    if (!is_gomoku_like(game) || game->stones_left[node->state.plies] > 1)
        return (Tactics){UNFORCED, 0, 0};
    Tactics attack = node_attack_search(node, moves);
    if (attack.verdict == WON || !has_threat(node, !node_mover(node), MAKES_OPEN_FOUR))
        return attack;
    return replies_to_threes(node, moves);
}

KR_INLINE bool share_a_window(const Game *game, int cell, int other) {
    int dx = abs(column_of(game, cell) - column_of(game, other));
    int dy = abs(row_of(game, cell) - row_of(game, other));
    return (dx == dy || !dx || !dy) && max_int(dx, dy) < game->k;
}

/* Moves that threaten to win next turn. Once an attack has begun, each must build on the last:
 * unrelated fours in every order cost several times the nodes and seldom add a win. With several
 * stones a turn the replies are too many to follow, so there are none. */
KR_INLINE int node_forcing_moves(Node *node, int past_horizon, int32_t *moves) {
    const Game *game = game_of(&node->state);
    if (game->p > 1 || game->stones_left[node->state.plies] > 1) return 0;
    int mover = node_mover(node), count = legal_threat_moves(node, NEEDS_TWO, moves), kept = 0;
    if (!game->gravity) {
        if (past_horizon < 2) return count;
        int last = played_cells(&node->state)[node->state.plies - 2];
        for (int i = 0; i < count; i++)
            if (share_a_window(game, last, moves[i])) moves[kept++] = moves[i];
        return kept;
    }
    for (int i = 0; i < count; i++) { /* the cell that would win may be out of reach */
        int32_t wins[MAX_MOVES];
        node_play(node, moves[i]);
        node_prepare(node);
        if (threat_moves(node, mover, NEEDS_ONE, wins)) moves[kept++] = moves[i];
        node_undo(node);
    }
    return kept;
}
