/* Self-play in which an n-tuple network learns by TD(lambda) from each game before the next starts.
 *
 * It serves games whose stones stack and whose phase is the side to move, so an entry has one
 * weight for each side. The search reads them rounded, from a table that is rewritten along with
 * them. */
#pragma once

#include <math.h>

#include "eval/patterns/accumulator.h"
#include "search/searcher.h"
#include "training/interface.h"

#define NEGLIGIBLE_ERROR 1e-4f /* an error that is not worth a step */
#define VARIED_LOSS 0.3f       /* the most value that a varied move may give up */
enum { VARIED_MOVES = 3 };     /* a varied move is one of the best so many */

typedef struct {
    int mover;
    bool searched; /* the move was not a random one */
    bool varied;   /* the move was not the search's best */
    float value;   /* the search's, for the first player */
} Ply;

typedef struct {
    PatternModel *patterns;
    kr_tuple_weight (*weights)[2];
    const kr_tuple_rule *rule;
    kr_searcher *searcher;
    kr_variations *best_moves;
    State *state;
    Ply plies[KR_MAX_CELLS];
    uint32_t *entries; /* [ply][placement], before each move */
    size_t stride;
} TupleTrainer;

KR_INLINE void copy_weight_to_model(const TupleTrainer *trainer, uint32_t entry, int mover) {
    float scaled = trainer->weights[entry][mover].weight * (float)trainer->searcher->player.scale;
    ((WideEntry *)trainer->patterns->tables)[entry][2 * mover + mover] = (int16_t)lrintf(scaled);
}

static float value_of(int32_t score, int32_t scale) {
    if (abs(score) > KR_MAX_SCORE) return score > 0 ? 1 : -1;
    return tanhf((float)score / (float)scale);
}

static void drop_stone(const PatternIndex *index, uint32_t *entries, int cell, int player) {
    shift_entries(index, entries, cell, player + 1 - PLAYABLE);
    if (cell + index->playable_step < index->cell_count)
        shift_entries(index, entries, cell + index->playable_step, PLAYABLE);
}

/* After a search for the best few moves: another that is nearly as good, or else the best. */
static int32_t varied_move(const TupleTrainer *trainer, Random *random) {
    kr_choice ranked[VARIED_MOVES];
    int count = kr_variations_read(trainer->best_moves, ranked);
    int32_t scale = trainer->searcher->player.scale;
    float least = value_of(ranked[0].score, scale) - VARIED_LOSS;
    while (count > 1 && (ranked[count - 1].score < -KR_MAX_SCORE ||
                         value_of(ranked[count - 1].score, scale) < least))
        count--;
    return ranked[count > 1 ? 1 + random_below(random, (uint32_t)count - 1) : 0].move;
}

/* Gives the number of plies. */
static int play_training_game(TupleTrainer *trainer, Random *random, const kr_stop *stop) {
    const PatternIndex *index = &trainer->patterns->index;
    state_restart(trainer->state, 0);
    for (uint32_t *entries = trainer->entries;; entries += trainer->stride) {
        kr_view view = state_view(trainer->state);
        if (view.over) return view.plies;
        bool varies = random_chance(random, trainer->rule->variety);
        kr_request request = {.variations = varies ? trainer->best_moves : NULL};
        kr_choice best;
        int status =
            searcher_answer(trainer->searcher, trainer->state, &request, random, stop, &best);
        if (status != KR_OK) return status;
        bool searched = best.depth > 0;
        int32_t move = varies && searched ? varied_move(trainer, random) : best.move;
        float value = value_of(best.score, trainer->searcher->player.scale);
        trainer->plies[view.plies] =
            (Ply){view.to_move, searched, move != best.move, view.to_move ? -value : value};
        uint32_t *next = memcpy(entries + trainer->stride, entries, trainer->stride * sizeof *next);
        drop_stone(index, next, state_move_cell(trainer->state, move), view.to_move);
        state_play(trainer->state, move);
    }
}

/* Beal and Smith's temporal coherence: the share of the rate that a weight gets is higher the more
 * its errors have had one sign. The cubic is near to Bagheri and others' exp(2.7 (share - 1)). */
KR_INLINE float coherence(const kr_tuple_weight *weight) {
    float share = fabsf(weight->net_error) / weight->total_error;
    return 0.067f + share * (0.15f + 0.78f * share * share);
}

/* Moves a position's value towards the target, and gives the squared error before that. */
static float learn_position(const TupleTrainer *trainer, int ply, float target) {
    const uint32_t *entries = trainer->entries + (size_t)ply * trainer->stride;
    int mover = trainer->plies[ply].mover, count = trainer->patterns->index.placement_count;
    float sum = 0, limit = KR_MAX_WEIGHT / (float)trainer->searcher->player.scale;
    for (int i = 0; i < count; i++) sum += trainer->weights[entries[i]][mover].weight;
    float value = tanhf(sum), miss = (mover ? -target : target) - value;
    float error = miss * (1 - value * value), step = trainer->rule->rate * error;
    for (int i = 0; i < count && fabsf(error) > NEGLIGIBLE_ERROR; i++) {
        kr_tuple_weight *own = &trainer->weights[entries[i]][mover];
        own->net_error += error;
        own->total_error += fabsf(error);
        float moved = own->weight + step * coherence(own);
        own->weight = moved > limit ? limit : moved < -limit ? -limit : moved;
        copy_weight_to_model(trainer, entries[i], mover);
    }
    return miss * miss;
}

/* From the last position back, each towards its lambda-return. Exploration cuts the return. */
static void learn_game(const TupleTrainer *trainer, int plies, kr_tuple_loss *loss) {
    int winner = state_view(trainer->state).winner;
    float target = winner == KR_NOBODY ? 0 : winner ? -1 : 1, decay = trainer->rule->trace_decay;
    bool cut = false;
    for (int ply = plies - 1; ply > 0; ply--) {
        const Ply *step = &trainer->plies[ply];
        if (step->searched) {
            bool certain = cut || step->varied || fabsf(step->value) == 1;
            target = certain ? step->value : (1 - decay) * step->value + decay * target;
            target *= trainer->rule->discount;
            loss->squared_error += learn_position(trainer, ply, target);
            loss->positions++;
        }
        cut = !step->searched;
    }
}

static int train_on_batch(TupleTrainer *trainer, const kr_batch *batch, const kr_stop *stop,
                          kr_tuple_loss *loss) {
    const PatternIndex *index = &trainer->patterns->index;
    for (int entry = 0; entry < index->entry_count; entry++)
        for (int mover = 0; mover < 2; mover++)
            copy_weight_to_model(trainer, (uint32_t)entry, mover);
    memcpy(trainer->entries, index->offsets, trainer->stride * sizeof *index->offsets);
    for (int cell = 0; cell < index->playable_step; cell++)
        shift_entries(index, trainer->entries, cell, PLAYABLE);
    for (int64_t number = batch->first; number < batch->first + batch->count; number++) {
        Random random = random_stream(batch->seed, (uint64_t)number);
        int plies = stop_requested(stop) ? KR_STOPPED : play_training_game(trainer, &random, stop);
        if (plies < 0) return plies;
        learn_game(trainer, plies, loss);
    }
    return KR_OK;
}

static int train_tuples(const kr_game *game, const kr_player *player, kr_tuple_weight *weights,
                        const kr_tuple_rule *rule, const kr_batch *batch, const kr_stop *stop,
                        kr_tuple_loss *loss) {
    PatternModel *patterns = (PatternModel *)player->model;
    if (!GAME_PLACES_STONES || !patterns || strcmp(player->model->kind, "patterns") ||
        !patterns->wide || patterns->table_count != 2 ||
        patterns->index.playable_step != game->info.width ||
        game->info.max_moves != game->info.width ||
        (rule->variety > 0 && player->method != KR_FULL))
        return KR_BAD_ARGUMENT;
    TupleTrainer trainer = {patterns, (kr_tuple_weight(*)[2])weights, rule,
                            .stride = index_padded_count(&patterns->index)};
    int status = searcher_new(game, player, &trainer.searcher);
    if (status != KR_OK) return status;
    trainer.best_moves = kr_variations_new(VARIED_MOVES);
    trainer.state = state_new(game);
    trainer.entries =
        aligned_alloc(32, (size_t)(game->info.max_plies + 1) * trainer.stride * sizeof(uint32_t));
    if (!trainer.best_moves || !trainer.state || !trainer.entries) status = KR_NO_MEMORY;
    if (status == KR_OK) status = train_on_batch(&trainer, batch, stop, loss);
    if (trainer.best_moves) kr_variations_free(trainer.best_moves);
    free(trainer.entries);
    free(trainer.state);
    searcher_free(trainer.searcher);
    return status;
}
