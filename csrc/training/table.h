/* Games between position tables, each learnt from when it ends.
 *
 * Nearly every look-up misses the cache, so a group of games advances a ply at a time, and each
 * one's next entry is fetched while the others move. */
#pragma once

#include "eval/table/lookup.h"
#include "games/game.h"
#include "training/interface.h"

enum { GROUP = 16, LINES = 6 }; /* a probe and an insertion are often several cache lines long */

typedef struct {
    uint64_t key, legal; /* a bit for each move; both under the least symmetry */
    uint8_t move, player;
} Decision;

typedef struct {
    State *state;
    TableModel *seats[2];
    kr_view view;
    SymmetricKeys keys;
    Decision decisions[MAX_TABLE_CELLS];
} TableGame;

/* Draws among the moves whose weight is within `tolerance` of the best. */
static int32_t draw_good_move(const TableModel *table, const SymmetricKeys *keys,
                              const int32_t *moves, int count, int tolerance, Random *random) {
    int symmetry = least_symmetry(table, keys), kept = 0, best = INT16_MIN;
    const int16_t *weights = table_weights(table, keys->keys[symmetry]);
    if (!weights) return moves[random_below(random, (uint32_t)count)];
    const uint8_t *images = table->images[symmetry];
    int32_t candidates[MAX_TABLE_CELLS];
    for (int i = 0; i < count; i++) {
        best = max_int(best, weights[images[moves[i]]]);
        KEEP_SCALAR(best);
    }
    for (int i = 0; i < count; i++) {
        candidates[kept] = moves[i];
        kept += best - weights[images[moves[i]]] <= tolerance;
    }
    return candidates[random_below(random, (uint32_t)kept)];
}

static void play_table_move(TableGame *live, const kr_table_rule *rule, Random *random) {
    int player = live->view.to_move;
    const TableModel *table = live->seats[player];
    int32_t moves[MAX_MOVES];
    int count = state_moves(live->state, moves), symmetry = least_symmetry(table, &live->keys);
    int32_t move = random_chance(random, rule->epsilon)
                       ? moves[random_below(random, (uint32_t)count)]
                       : draw_good_move(table, &live->keys, moves, count, rule->tolerance, random);
    Decision *decision = &live->decisions[live->view.plies];
    *decision =
        (Decision){live->keys.keys[symmetry], 0, table->images[symmetry][move], (uint8_t)player};
    for (int i = 0; i < count && rule->backs_up; i++)
        decision->legal |= 1ull << table->images[symmetry][moves[i]];

    add_to_keys(table, &live->keys, state_move_cell(live->state, move), player + 1);
    state_play(live->state, move);
    live->view = state_view(live->state);
    uintptr_t slot = table_slot(live->seats[live->view.to_move],
                                live->keys.keys[least_symmetry(table, &live->keys)]);
    for (uintptr_t line = 0; line < LINES; line++)
        __builtin_prefetch((const void *)(slot + 64 * line));
}

static int best_weight(const int16_t *weights, uint64_t legal) {
    int best = INT16_MIN;
    for (; legal; legal &= legal - 1) best = max_int(best, weights[__builtin_ctzll(legal)]);
    return best;
}

/* From the last move back. `ahead` is the value of what followed a move, for `owner`. */
static int update_tables(const TableGame *live, const kr_table_rule *rule) {
    int winner = live->view.winner, ahead = 0, owner = 0;
    for (int ply = live->view.plies; ply-- > 0;) {
        const Decision *decision = &live->decisions[ply];
        int reward = winner == KR_NOBODY          ? rule->draw
                     : winner == decision->player ? rule->win
                                                  : rule->loss;
        if (ply < live->view.plies - 1 && rule->backs_up)
            reward = owner == decision->player ? ahead : -ahead;
        int16_t *weights;
        int status = table_entry(live->seats[decision->player], decision->key, &weights);
        if (status != KR_OK) return status;
        owner = decision->player, ahead = 0;
        if (!weights) continue;
        int weight = rule->backs_up ? reward : weights[decision->move] + reward;
        weights[decision->move] = (int16_t)clamp_int(weight, -INT16_MAX, INT16_MAX);
        if (rule->backs_up) ahead = best_weight(weights, decision->legal);
    }
    return KR_OK;
}

static int play_group(TableGame *games, int count, const kr_table_rule *rule, Random *random,
                      int64_t results[3]) {
    for (int left = count; left;) {
        for (TableGame *live = games; live < games + count; live++) {
            if (live->view.over) continue;
            play_table_move(live, rule, random);
            if (!live->view.over) continue;
            int status = update_tables(live, rule);
            if (status != KR_OK) return status;
            results[live->view.winner == KR_NOBODY ? 2 : live->view.winner]++;
            left--;
        }
    }
    return KR_OK;
}

static int train_tables(const kr_game *game, kr_model *const models[2], const kr_table_rule *rule,
                        const kr_batch *batch, const kr_stop *stop, int64_t results[3]) {
    TableModel *tables[2] = {(TableModel *)models[0], (TableModel *)models[1]};
    int64_t first = batch->first, count = batch->count;
    if (!GAME_PLACES_STONES || tables[0]->game != game || tables[1]->game != game ||
        tables[1]->symmetries != tables[0]->symmetries || first < 0 ||
        !within(count, 0, INT64_MAX - first) || rule->tolerance < 0 ||
        !within(rule->win, -INT16_MAX, INT16_MAX) || !within(rule->draw, -INT16_MAX, INT16_MAX) ||
        !within(rule->loss, -INT16_MAX, INT16_MAX))
        return KR_BAD_ARGUMENT;
    TableGame games[GROUP];
    int status = KR_OK;
    for (int i = 0; i < GROUP; i++)
        if (!(games[i].state = state_new(game))) status = KR_NO_MEMORY;
    for (int64_t done = 0; done < count && status == KR_OK; done += GROUP) {
        int size = count - done < GROUP ? (int)(count - done) : GROUP;
        for (int i = 0; i < size; i++) {
            TableGame *live = &games[i];
            int opener = (int)((first + done + i) % 2);
            state_restart(live->state, 0);
            live->seats[0] = tables[opener], live->seats[1] = tables[!opener];
            live->view = state_view(live->state);
            live->keys = (SymmetricKeys){0};
        }
        Random random = random_stream(batch->seed, (uint64_t)(first + done));
        status =
            stop_requested(stop) ? KR_STOPPED : play_group(games, size, rule, &random, results);
    }
    for (int i = 0; i < GROUP; i++) free(games[i].state);
    return status;
}
