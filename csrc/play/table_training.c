/* Games between position tables, each learnt from when it ends.
 *
 * Nearly every look-up misses the cache, so a group of games advances a ply at a time, and each
 * asks for its next entry before the others move. */
#include <string.h>

#include "eval/position_table.h"

enum { GROUP = 16 };

typedef struct {
    uint64_t key, legal; /* a bit for each move; both under the least symmetry */
    uint8_t move, player;
} Decision;

typedef struct {
    kr_state *state;
    kr_table *seats[2];
    kr_view view;
    Keys keys;
    uint8_t heights[MAX_TABLE_CELLS];
    Decision decisions[MAX_TABLE_CELLS];
} TableGame;

static void advance(TableGame *live, const kr_table_rule *rule, Random *random) {
    const kr_game *game = live->state->game;
    int player = live->view.to_move;
    const kr_table *table = live->seats[player];
    int32_t moves[MAX_TABLE_CELLS], best;
    int count = game->family->moves(live->state, moves),
        symmetry = least_symmetry(table, &live->keys);
    int32_t move =
        random_chance(random, rule->epsilon)
            ? moves[random_below(random, (uint32_t)count)]
            : table_draw(table, &live->keys, moves, count, rule->tolerance, random, &best);
    Decision *decision = &live->decisions[live->view.plies];
    *decision =
        (Decision){live->keys.keys[symmetry], 0, table->images[symmetry][move], (uint8_t)player};
    for (int i = 0; i < count && rule->backs_up; i++)
        decision->legal |= 1ull << table->images[symmetry][moves[i]];

    int cell = table->gravity ? live->heights[move]++ * game->info.width + move : move;
    add_stone(table, &live->keys, cell, player + 1);
    game->family->play(live->state, move);
    live->view = game->family->view(live->state);
    table_prefetch(live->seats[live->view.to_move],
                   live->keys.keys[least_symmetry(table, &live->keys)]);
}

static int best_weight(const int16_t *weights, uint64_t legal) {
    int best = INT16_MIN;
    for (; legal; legal &= legal - 1) best = max_int(best, weights[__builtin_ctzll(legal)]);
    return best;
}

/* From the last move back. `ahead` is the value of what followed a move, for `owner`. */
static int learn(const TableGame *live, const kr_table_rule *rule) {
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
                      int64_t tally[3]) {
    for (int left = count; left;)
        for (TableGame *live = games; live < games + count; live++) {
            if (live->view.over) continue;
            advance(live, rule, random);
            if (!live->view.over) continue;
            int status = learn(live, rule);
            if (status != KR_OK) return status;
            tally[live->view.winner == KR_NOBODY ? 2 : live->view.winner]++;
            left--;
        }
    return KR_OK;
}

int kr_table_train(kr_table *const tables[2], const kr_table_rule *rule, uint64_t seed,
                   int64_t first, int64_t count, const kr_stop *stop, int64_t tally[3]) {
    const kr_game *game = tables[0]->game;
    if (tables[1]->game != game || tables[1]->symmetries != tables[0]->symmetries || first < 0 ||
        !within(count, 0, INT64_MAX - first) || rule->tolerance < 0 ||
        !within(rule->win, -INT16_MAX, INT16_MAX) || !within(rule->draw, -INT16_MAX, INT16_MAX) ||
        !within(rule->loss, -INT16_MAX, INT16_MAX))
        return KR_BAD_ARGUMENT;
    TableGame games[GROUP];
    int status = KR_OK;
    for (int i = 0; i < GROUP; i++)
        if (!(games[i].state = kr_state_new(game, 0))) status = KR_NO_MEMORY;
    for (int64_t done = 0; done < count && status == KR_OK; done += GROUP) {
        int size = count - done < GROUP ? (int)(count - done) : GROUP;
        for (int i = 0; i < size; i++) {
            TableGame *live = &games[i];
            int opener = (int)((first + done + i) % 2);
            game->family->start(live->state, game, 0);
            live->seats[0] = tables[opener], live->seats[1] = tables[!opener];
            live->view = game->family->view(live->state);
            live->keys = (Keys){0};
            memset(live->heights, 0, sizeof live->heights);
        }
        Random random = random_stream(seed, (uint64_t)(first + done));
        status = stop_requested(stop) ? KR_STOPPED : play_group(games, size, rule, &random, tally);
    }
    for (int i = 0; i < GROUP; i++) kr_state_free(games[i].state);
    return status;
}
