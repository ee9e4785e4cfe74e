/* Positions as a residual network's inputs, and what it makes of them. */
#pragma once

#include "eval/resnet/inference.h"
#include "training/alphazero/interface.h"

enum { PREDICTION_ROWS = 8 }; /* at a time, so that their planes stay in the cache */

static int encode_state(const kr_state *state, int features, int8_t *inputs) {
    Node node;
    node_load(&node, (const State *)state, (NodeOptions){.tracking = TRACK_CELLS});
    encode_inputs(state->game, &node, features, inputs);
    return KR_OK;
}

static int predict(const kr_game *game, const kr_model *model, const int8_t *inputs, int32_t count,
                   float *logits, float *values, float *owners) {
    const kr_resnet *spec = &((const Resnet *)model)->spec;
    if (strcmp(model->kind, "resnet") || !suits_game(spec, game) || count < 0)
        return KR_BAD_ARGUMENT;
    Forward f;
    if (!forward_init(&f, game, spec, min_int(count, PREDICTION_ROWS))) return KR_NO_MEMORY;
    for (int rows; (rows = min_int(count, PREDICTION_ROWS)); count -= rows) {
        for (int row = 0; row < rows; row++, inputs += f.area * spec->inputs)
            set_inputs(&f, row, inputs, NULL);
        run_forward(&f, rows);
        for (int row = 0; row < rows; row++, logits += spec->actions) {
            write_logits(&f, row, logits);
            for (int i = 0; i < VALUE_OUTPUTS; i++) *values++ = values_of(&f, row)[i];
        }
        for (int cell = 0; cell < rows * f.area; cell++) *owners++ = f.head[cell * spec->head];
    }
    forward_destroy(&f);
    return KR_OK;
}

/* Replays one game, and moves `next` past its rows. */
static int list_game(State *state, int features, const int32_t *moves, const int8_t *wanted,
                     int plies, kr_examples *next) {
    const kr_game *game = state_game(state);
    int area = board_area(game), width = input_count(game, features);
    const int8_t *inputs = next->inputs;
    for (int ply = 0; ply < plies; ply++) {
        if (game_over(state) || !within(wanted[ply], 0, 1)) return KR_BAD_ARGUMENT;
        if (wanted[ply]) {
            encode_state((const kr_state *)state, features, next->inputs);
            state_mask(state, next->legal);
            next->inputs += area * width, next->legal += game->info.actions;
        }
        if (state_try(state, moves[ply]) != KR_OK) return KR_ILLEGAL_MOVE;
    }
    int8_t owners[KR_MAX_CELLS];
    state_owners(state, owners);
    keep_owners(owners, area);
    for (; inputs < next->inputs; inputs += area * width)
        for (int cell = 0; cell < area; cell++)
            *next->owners++ =
                (int8_t)(inputs[KR_SIDE_INPUT] * ((owners[cell] == 1) - (owners[cell] == 2)));
    return KR_OK;
}

static int list_examples(const kr_game *game, int features, const kr_transcripts *games,
                         const kr_examples *examples) {
    State *state = state_new(game);
    int status = state ? KR_OK : KR_NO_MEMORY;
    kr_examples next = *examples;
    for (int64_t i = 0, ply = 0; i < games->count && status == KR_OK; ply += games->plies[i++]) {
        state_restart(state, games->seeds[i]);
        status = list_game(state, features, games->moves + ply, games->wanted + ply,
                           games->plies[i], &next);
    }
    free(state);
    return status;
}
