/* The search for a victory by continuous fours (VCF): each move threatens to win at once, so each
 * reply is forced, until there are two such threats. It needs no evaluator, and works on a copy of
 * the stones. What it finds is a sure win, though not always the shortest, and it may miss some. */
#pragma once

#include "games/mnk/threats.h"

enum {
    VCF_TRIES = 48, /* fours, in one search */
    VCF_DEPTH = 16, /* fours, in one sequence */
    VCF_BRANCHES = 4 * MAX_SIDE
};

typedef struct {
    const Game *game;
    int attacker, tries_left;
    uint32_t fours[SEEN_WORDS]; /* the cells that have been seen to make a four */
    LineStones stones;
} Vcf;

/* A player's cells on each line through a stone. */
typedef struct {
    uint32_t wins[4];
    uint32_t fours[4], threes[4]; /* those that would make one, once the wins are blocked */
} Attack;

KR_INLINE void store_half(uint32_t *half, Lanes lanes, int player) {
    memcpy(half, (const uint32_t *)&lanes + 4 * player, 4 * sizeof *half);
}

KR_INLINE int attack_for_k(const Vcf *vcf, int cell, int player, Attack *attack, int k) {
    Scan scan = scan_lines(vcf->game, vcf->stones, &vcf->game->through[cell], k);
    Lanes wins = cells_of(&scan, scan.windows[1], k), blocked = wins;
    for (int i = 1; i < k; i++) blocked |= wins >> i;
    store_half(attack->wins, wins, player);
    store_half(attack->fours, cells_of(&scan, scan.windows[2] & ~blocked, k), player);
    store_half(attack->threes, cells_of(&scan, scan.windows[3] & ~blocked, k), player);
    return (int)(lanes_nonzero(wins) >> 4 * player & 15);
}

/* Gives a bit for each direction that has a win. */
KR_NOINLINE int attack_from(const Vcf *vcf, int cell, int player, Attack *attack) {
    int k = vcf->game->k;
    return k == 5 ? attack_for_k(vcf, cell, player, attack, 5)
                  : attack_for_k(vcf, cell, player, attack, k);
}

enum { NO_WIN = -1, TWO_WINS = -2 };

/* The cell where a player would win on a line through its stone at `cell`, or one of the above. */
KR_INLINE int winning_cell(const Vcf *vcf, int cell, int player, Attack *attack) {
    int directions = attack_from(vcf, cell, player, attack);
    if (!directions) return NO_WIN;
    int d = __builtin_ctz((unsigned)directions);
    uint32_t wins = attack->wins[d];
    if (directions & (directions - 1) || wins & (wins - 1)) return TWO_WINS;
    return cell_on(vcf->game, vcf->game->cell_lines[cell].line[d], __builtin_ctz(wins));
}

/* The fours that build on the one at `cell`: those that it made possible, and older ones that would
 * make a three with it. Unrelated fours in every order cost far more, and seldom add a win. */
KR_INLINE int list_next_fours(Vcf *vcf, int cell, const Attack *attack, int32_t *cells) {
    int count = 0;
    for (int d = 0; d < 4; d++) {
        int line = vcf->game->cell_lines[cell].line[d];
        for (uint32_t bits = attack->threes[d]; bits; bits &= bits - 1) {
            int bit = __builtin_ctz(bits);
            unsigned next = (unsigned)cell_on(vcf->game, line, bit);
            vcf->fours[next / 32] |= (attack->fours[d] >> bit & 1) << next % 32;
            cells[count] = (int32_t)next;
            count += vcf->fours[next / 32] >> next % 32 & 1;
        }
    }
    return count;
}

KR_INLINE bool may_play(const Vcf *vcf, int cell, int player) {
    return vcf->game->rule != RENJU || player == WHITE ||
           !is_forbidden(vcf->game, vcf->stones, cell);
}

static int try_four(Vcf *vcf, int cell, int depth);

/* The attacker has a stone at `cell`, and the defender is to move. Gives the plies to the win. */
KR_INLINE int follow_four(Vcf *vcf, int cell, int depth) {
    Attack attack;
    int32_t next[VCF_BRANCHES];
    int defender = !vcf->attacker, block = winning_cell(vcf, cell, vcf->attacker, &attack);
    if (block == NO_WIN) return 0;
    if (block == TWO_WINS || !may_play(vcf, block, defender)) return 2;
    int count = depth < VCF_DEPTH ? list_next_fours(vcf, cell, &attack, next) : 0, plies = 0;
    if (!count) return 0;
    toggle_lines(vcf->game, vcf->stones, block, defender);
    int counter = winning_cell(vcf, block, defender, &attack);
    if (counter != NO_WIN) next[0] = counter, count = counter != TWO_WINS;
    for (int i = 0; i < count && !plies; i++) plies = try_four(vcf, next[i], depth + 1);
    toggle_lines(vcf->game, vcf->stones, block, defender);
    return plies ? plies + 1 : 0;
}

/* The plies to a win that begins at an empty cell, or 0. */
static int try_four(Vcf *vcf, int cell, int depth) {
    if (vcf->tries_left-- <= 0 || !may_play(vcf, cell, vcf->attacker)) return 0;
    toggle_lines(vcf->game, vcf->stones, cell, vcf->attacker);
    int plies = follow_four(vcf, cell, depth);
    toggle_lines(vcf->game, vcf->stones, cell, vcf->attacker);
    return plies ? plies + 1 : 0;
}

/* For the mover of a game with one stone a turn, where neither side could win at once. */
KR_NOINLINE Tactics win_by_fours(const Node *node, int32_t *moves) {
    Vcf vcf;
    vcf.game = game_of(&node->state), vcf.attacker = node_mover(node), vcf.tries_left = VCF_TRIES;
    memset(vcf.fours, 0, sizeof vcf.fours);
    int count = add_threat_cells(node, vcf.attacker, NEEDS_TWO, vcf.fours, moves, 0);
    copy_stones(vcf.game, vcf.stones, node->state.stones);
    for (int i = 0; i < count; i++) {
        int plies = try_four(&vcf, moves[i], 1);
        if (!plies) continue;
        moves[0] = moves[i];
        return (Tactics){WON, plies, 1};
    }
    return (Tactics){UNFORCED, 0, 0};
}
