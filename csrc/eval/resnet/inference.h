/* Evaluates positions in batches, and remembers the results.
 *
 * The network sees the image of a position that has the lowest key. So the images share an entry of
 * the cache, and over a search the network's bias to any one of them averages out. A key stands for
 * all of the inputs, so the cache changes no result. In a game with a side symmetry, the second
 * player's positions go through that first, so the network always sees the first player's side. */
#pragma once

#include "eval/resnet/forward.h"
#include "eval/resnet/inputs.h"

enum { CACHE_BYTES = 16 << 20 };

static const float LARGEST_LOGIT = 500;

typedef struct {
    uint64_t key; /* 0 if it is empty */
    float value;  /* for the side to move */
    float logits[];
} Evaluation;

typedef struct {
    uint64_t multipliers[KR_MAX_CELLS]; /* of each cell's inputs, in the key */
    int16_t cells[KR_MAX_CELLS];
    int32_t *actions;
} Image;

typedef struct {
    const kr_game *game;
    Forward forward;
    int waiting; /* rows */
    int image_count;
    Image *images; /* [side to move][image_count] */
    size_t entry_bytes, entry_count;
    char *cache;
} Inference;

typedef struct {
    uint64_t key;
    const Image *image;
    int row; /* where it waits */
} Query;

static bool suits_game(const kr_resnet *spec, const kr_game *game) {
    return spec->width == game->info.width && spec->height == game->info.height &&
           spec->actions == game->info.actions && spec->inputs == input_count(game, spec->features);
}

/* The image under one symmetry and then another. */
static void fill_image(const kr_game *game, int first, int second, Image *image) {
    for (int cell = 0; cell < board_area(game); cell++) {
        image->cells[cell] = (int16_t)cell_image(game, second, cell_image(game, first, cell));
        image->multipliers[cell] = mix64(1 + (uint64_t)image->cells[cell]) | 1;
    }
    const Game *own = (const Game *)game;
    for (int action = 0; action < game->info.actions; action++)
        image->actions[action] = action_image(own, second, action_image(own, first, action));
}

/* `self` must be zeroed, and needs inference_destroy even after a failure. */
static int inference_init(Inference *self, const kr_model *model, const kr_game *game, int rows) {
    const kr_resnet *spec = &((const Resnet *)model)->spec;
    if (strcmp(model->kind, "resnet") || !suits_game(spec, game)) return KR_BAD_ARGUMENT;
    self->game = game;
    self->entry_bytes = (sizeof(Evaluation) + (size_t)spec->actions * sizeof(float) + 7) & ~7u;
    self->entry_count = CACHE_BYTES / self->entry_bytes;
    self->cache = calloc(self->entry_count, self->entry_bytes);
    self->images = malloc(2 * 8 * (sizeof(Image) + (size_t)spec->actions * sizeof(int32_t)));
    if (!forward_init(&self->forward, game, spec, rows) || !self->cache || !self->images)
        return KR_NO_MEMORY;
    self->image_count = __builtin_popcount((unsigned)game->info.symmetries);
    Image *image = self->images;
    int32_t *actions = (int32_t *)(self->images + 2 * 8);
    for (int side = 0; side < 2; side++)
        for (int symmetry = 0; symmetry < 8; symmetry++)
            if (game->info.symmetries >> symmetry & 1) {
                image->actions = actions, actions += spec->actions;
                fill_image(game, side * game->info.side_symmetry, symmetry, image++);
            }
    return KR_OK;
}

static void inference_destroy(Inference *self) {
    forward_destroy(&self->forward);
    free(self->images);
    free(self->cache);
}

KR_INLINE Evaluation *entry_for(const Inference *self, uint64_t key) {
    return (Evaluation *)(self->cache + (key >> 1) % self->entry_count * self->entry_bytes);
}

static Query query_for(const Inference *self, const int8_t *inputs) {
    int area = self->forward.area, words = self->forward.spec->inputs / 8;
    const Image *images = self->images + (inputs[KR_SIDE_INPUT] < 0) * self->image_count;
    uint64_t codes[KR_MAX_CELLS];
    for (int cell = 0; cell < area; cell++) {
        uint64_t code = 0, word;
        for (int i = 0; i < words; i++, inputs += 8)
            memcpy(&word, inputs, 8), code = mix64(code + word);
        codes[cell] = code;
    }
    Query query = {UINT64_MAX, images, 0};
    for (const Image *image = images; image < images + self->image_count; image++) {
        uint64_t key = 0;
        for (int cell = 0; cell < area; cell++) key += codes[cell] * image->multipliers[cell];
        if ((key |= 1) < query.key) query.key = key, query.image = image;
    }
    return query;
}

/* The evaluation if it is known. Otherwise NULL, and the position waits for inference_run. */
KR_NOINLINE const Evaluation *inference_ask(Inference *self, Node *node, Query *query) {
    int8_t inputs[MAX_INPUT_BYTES];
    encode_inputs(self->game, node, self->forward.spec->features, inputs);
    *query = query_for(self, inputs);
    const Evaluation *entry = entry_for(self, query->key);
    if (entry->key == query->key) return entry;
    set_inputs(&self->forward, query->row = self->waiting++, inputs, query->image->cells);
    return NULL;
}

static void inference_run(Inference *self) {
    run_forward(&self->forward, self->waiting);
    self->waiting = 0;
}

/* Of a query that has waited. The next answer may overwrite it. */
KR_NOINLINE const Evaluation *inference_answer(Inference *self, const Query *query) {
    const kr_resnet *spec = self->forward.spec;
    Evaluation *entry = entry_for(self, query->key);
    Floats values = values_of(&self->forward, query->row);
    entry->key = query->key;
    entry->value = 0.999f * (values[RESULT_OUTPUT] * (1 - spec->margin_weight) +
                             values[MARGIN_OUTPUT] * spec->margin_weight);
    write_logits(&self->forward, query->row, entry->logits);
    return entry;
}

/* It is finite even if the weights overflow. */
KR_INLINE float move_logit(const Inference *self, const Query *query, const Evaluation *evaluation,
                           int32_t move) {
    float logit =
        evaluation->logits[query->image->actions[move_action((const Game *)self->game, move)]];
    return logit > LARGEST_LOGIT ? LARGEST_LOGIT : logit > -LARGEST_LOGIT ? logit : -LARGEST_LOGIT;
}
