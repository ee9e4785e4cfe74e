/* Zeroed memory that is aligned for speed. */
#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* For large tables that are read at random. With huge pages, a read misses the cache but seldom the
 * page table too. */
static inline void *pages_map(size_t bytes, int flags) {
    flags |= MAP_PRIVATE | MAP_ANONYMOUS;
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, flags, -1, 0);
    if (pages == MAP_FAILED) return NULL;
#ifdef MADV_HUGEPAGE
    madvise(pages, bytes, MADV_HUGEPAGE);
#endif
    return pages;
}

static inline void *pages_new(size_t bytes) { return pages_map(bytes, 0); }

/* For a table that may never grow to its limit: a page costs nothing until it is written. */
static inline void *pages_reserve(size_t bytes) { return pages_map(bytes, MAP_NORESERVE); }

static inline void pages_free(void *pages, size_t bytes) {
    if (pages) munmap(pages, bytes);
}

enum { CACHE_LINE = 64 };

/* As calloc, which need not touch the memory, but on a cache line. The byte before the block says
 * how far it is from what calloc gave. */
static inline void *aligned_new(size_t bytes) {
    unsigned char *start = calloc(1, bytes + CACHE_LINE);
    if (!start) return NULL;
    unsigned char *block = start + CACHE_LINE - (uintptr_t)start % CACHE_LINE;
    block[-1] = (unsigned char)(block - start);
    return block;
}

static inline void *aligned_copy(const void *from, size_t bytes) {
    void *copy = aligned_new(bytes);
    return copy && bytes ? memcpy(copy, from, bytes) : copy;
}

static inline void aligned_free(void *block) {
    if (block) free((unsigned char *)block - ((unsigned char *)block)[-1]);
}
