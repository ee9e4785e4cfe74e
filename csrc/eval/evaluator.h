/* The interface between a kind of evaluator and the searches.
 *
 * A kind is a folder, eval/NAME/, and one line in eval/kinds.h:
 *
 *   interface.h   declares how Python makes its model
 *   model.c       makes and frees the model, which begins with a kr_model
 *   evaluator.h   says DECLARE_EVALUATOR(NAME), and defines what that declares
 *
 * evaluator.h is compiled with each family and code path, so it may use all of the game contract.
 * An evaluator belongs to one thread, and follows one node as moves are played and taken back. */
#pragma once

#include "eval/model.h"
#include "games/game.h"

#define EVALUATOR_API static __attribute__((unused))

/* NAME_applies   an enum constant: false leaves the kind out of this family's searches
 * init           `self` is zeroed. Gives KR_BAD_ARGUMENT if the model does not fit the game
 * destroy        follows every init, even one that failed
 * reset          the node has just been loaded
 * prepare        a move is about to be played
 * push           a move has just been played
 * pop            the last move is about to be taken back
 * value          the score for the mover, of which kr_player.scale stands for tanh(1)
 * policy         scores some of the node's moves, if the model says that it has a policy */
#define DECLARE_EVALUATOR(name)                                                                    \
    struct name##_evaluator;                                                                       \
    EVALUATOR_API int name##_init(struct name##_evaluator *self, const kr_model *model,            \
                                  const kr_game *game);                                            \
    EVALUATOR_API void name##_destroy(struct name##_evaluator *self);                              \
    EVALUATOR_API void name##_reset(struct name##_evaluator *self, Node *node);                    \
    EVALUATOR_API void name##_prepare(struct name##_evaluator *self, Node *node);                  \
    EVALUATOR_API void name##_push(struct name##_evaluator *self, Node *node);                     \
    EVALUATOR_API void name##_pop(struct name##_evaluator *self);                                  \
    EVALUATOR_API int32_t name##_value(struct name##_evaluator *self, Node *node);                 \
    EVALUATOR_API void name##_policy(struct name##_evaluator *self, Node *node,                    \
                                     const int32_t *moves, int count, int32_t *scores)

/* Each of these defines some of the functions, for a kind that has no use for them. */

#define WITHOUT_DESTROY(name)                                                                      \
    KR_INLINE void name##_destroy(struct name##_evaluator *self) { (void)self; }

#define WITHOUT_PREPARE(name)                                                                      \
    KR_INLINE void name##_prepare(struct name##_evaluator *self, Node *node) {                     \
        (void)self, (void)node;                                                                    \
    }

#define WITHOUT_ACCUMULATOR(name)                                                                  \
    WITHOUT_DESTROY(name)                                                                          \
    WITHOUT_PREPARE(name)                                                                          \
    KR_INLINE void name##_reset(struct name##_evaluator *self, Node *node) {                       \
        (void)self, (void)node;                                                                    \
    }                                                                                              \
    KR_INLINE void name##_push(struct name##_evaluator *self, Node *node) {                        \
        (void)self, (void)node;                                                                    \
    }                                                                                              \
    KR_INLINE void name##_pop(struct name##_evaluator *self) { (void)self; }

#define WITHOUT_POLICY(name)                                                                       \
    KR_INLINE void name##_policy(struct name##_evaluator *self, Node *node, const int32_t *moves,  \
                                 int count, int32_t *scores) {                                     \
        (void)self, (void)node, (void)moves;                                                       \
        for (int i = 0; i < count; i++) scores[i] = 0;                                             \
    }
