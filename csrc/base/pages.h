/* Zeroed memory for large tables that are read at random. With huge pages, a read misses the cache
 * but seldom the page table too. */
#pragma once

#include <stddef.h>
#include <sys/mman.h>

static inline void *pages_new(size_t bytes) {
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) return NULL;
#ifdef MADV_HUGEPAGE
    madvise(pages, bytes, MADV_HUGEPAGE);
#endif
    return pages;
}

static inline void pages_free(void *pages, size_t bytes) {
    if (pages) munmap(pages, bytes);
}
