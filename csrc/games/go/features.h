/* What a model learns about a Go position. No feature names a place, so one weight serves the whole
 * board and all its symmetries.
 *
 *   a stone         by the kind of its pattern
 *   an empty point  by the pair of its pattern, which belongs to whoever sees it as the earlier
 * kind a chain         by its liberties (1 to 6 or more), its eyes (0 to 2 or more) and its size
 *   its stones      each by the chain's liberties and eyes
 *
 * Here they are terms, numbered with Black's half first. */
#pragma once

#include "games/go/rules.h"

enum {
    CHAIN_STATUSES = 6 * 3,
    SIZES = 5,
    EMPTY_FEATURES = PATTERN_KINDS,
    CHAIN_FEATURES = EMPTY_FEATURES + PATTERN_PAIRS,
    STONE_FEATURES = CHAIN_FEATURES + CHAIN_STATUSES * SIZES,
    MAX_FEATURES = 3 * MAX_AREA
};
_Static_assert(STONE_FEATURES + CHAIN_STATUSES == OWNED_FEATURES,
               "a player's features fill its half");

KR_INLINE int16_t owned_by(int colour, int feature) {
    return (int16_t)((colour - BLACK) * OWNED_FEATURES + feature);
}

KR_INLINE int16_t pattern_feature(const PatternTables *patterns, int centre, int pattern) {
    if (centre != EMPTY) return owned_by(centre, patterns->kinds[centre - BLACK][pattern]);
    int pair = patterns->pair[patterns->kinds[0][pattern]];
    return owned_by(BLACK + (pair & 1), EMPTY_FEATURES + pair / 2);
}

KR_INLINE bool encloses_eye(const PatternTables *patterns, int pattern) {
    return patterns->eye[patterns->kinds[0][pattern]];
}

static void find_eyes(const Game *game, const Board *board, uint64_t *eyes) {
    memset(eyes, 0, MAX_WORDS * sizeof *eyes);
    for (int cell = 0; cell < game->area; cell++) {
        int point = game->point_of[cell];
        if (!board->colours[point] && board->colours[point + 1] && board->colours[point - 1] &&
            encloses_eye(&game->patterns, pattern_at(game, board, point)))
            eyes[point >> 6] |= bit(point & 63);
    }
}

KR_INLINE int count_eyes(const Game *game, const Board *board, int head, const uint64_t *eyes) {
    int count = 0;
    for (int i = 0; i < game->words; i++)
        count += count_bits(liberty_set(game, board, head)[i] & eyes[i]);
    return count;
}

/* Writes a chain's two terms, times `sign`. */
KR_INLINE void chain_terms(const Game *game, const Board *board, int head, const uint64_t *eyes,
                           int sign, Term *terms) {
    Chain chain = board->chains[head];
    int status =
        3 * (min_int(chain.liberties, 6) - 1) + min_int(count_eyes(game, board, head, eyes), 2);
    int size = (chain.size > 1) + (chain.size > 2) + (chain.size > 4) + (chain.size > 8);
    int colour = board->colours[head];
    terms[0] = (Term){owned_by(colour, CHAIN_FEATURES + status * SIZES + size), (int16_t)sign};
    terms[1] = (Term){owned_by(colour, STONE_FEATURES + status), (int16_t)(sign * chain.size)};
}

/* Every feature, numbered with the mover's half first. */
static int list_features(const State *state, const uint64_t *eyes, int16_t *features) {
    const Game *game = game_of(state);
    const Board *board = &state->board;
    int count = 0;
    for (int cell = 0; cell < game->area; cell++) {
        int point = game->point_of[cell], colour = board->colours[point];
        features[count++] =
            pattern_feature(&game->patterns, colour, pattern_at(game, board, point));
        if (!colour || board->heads[point] != point) continue;
        Term terms[2];
        chain_terms(game, board, point, eyes, 1, terms);
        features[count++] = terms[0].number;
        for (int i = 0; i < terms[1].amount; i++) features[count++] = terms[1].number;
    }
    if (state_mover(state))
        for (int i = 0; i < count; i++)
            features[i] +=
                (int16_t)(features[i] < OWNED_FEATURES ? OWNED_FEATURES : -OWNED_FEATURES);
    return count;
}

/* Before a stone is placed: the terms of the nine patterns that it changes, as they are and as they
 * will be. Gives RECOUNT if it makes or spoils an eye, which may matter to chains further off. */
KR_INLINE int pattern_changes(const Game *game, const Board *board, int point, int colour,
                              Term *terms) {
    const PatternTables *patterns = &game->patterns;
    int own = pattern_at(game, board, point), count = 0;
    if (encloses_eye(patterns, own)) return RECOUNT;
    terms[count++] = (Term){pattern_feature(patterns, EMPTY, own), -1};
    terms[count++] = (Term){pattern_feature(patterns, colour, own), 1};
    for (int place = 0; place < 8; place++) {
        int centre = colour_in(own, place);
        if (centre == EDGE) continue;
        int before = pattern_at(game, board, point + game->steps[place]);
        int after = before | colour << 2 * (place ^ 4);
        if (!centre && encloses_eye(patterns, before) != encloses_eye(patterns, after))
            return RECOUNT;
        terms[count++] = (Term){pattern_feature(patterns, centre, before), -1};
        terms[count++] = (Term){pattern_feature(patterns, centre, after), 1};
    }
    return count;
}

/* The terms of the chains at and next to a point, times `sign`. */
KR_INLINE int nearby_chain_terms(const Game *game, const Board *board, int point,
                                 const uint64_t *eyes, int sign, Term *terms) {
    int heads[5], count = 0;
    if (board->colours[point]) heads[count++] = board->heads[point];
    FOR_NEIGHBOURS (game, point, neighbour) {
        bool fresh = is_stone(board->colours[neighbour]);
        for (int i = 0; i < count; i++) fresh &= heads[i] != board->heads[neighbour];
        if (fresh) heads[count++] = board->heads[neighbour];
    }
    for (int i = 0; i < count; i++) chain_terms(game, board, heads[i], eyes, sign, terms + 2 * i);
    return 2 * count;
}
