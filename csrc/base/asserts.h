/* Checks of invariants. They are compiled in by -DKR_ASSERTS and by the sanitizers, and are the
 * only way in which the library prints or exits. */
#pragma once

#if defined(KR_ASSERTS) || defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#include <stdio.h>
#include <stdlib.h>

#define ASSERTS_ON 1
#define ASSERT(condition)                                                                          \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: broken invariant: %s\n", __FILE__, __LINE__, #condition),      \
            abort()))
#else
#define ASSERTS_ON 0
#define ASSERT(condition) ((void)sizeof(condition))
#endif
