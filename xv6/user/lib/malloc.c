// An allocator with a free list for each power of two. Rounding up wastes mostly address space,
// since the kernel gives no memory to a page that is never touched.
#include "user/lib/user.h"

enum { SMALLEST_CLASS = 5, LARGEST_CLASS = 30, ALIGNMENT = 16 };

// Precedes the memory that the caller gets. With it, the chunk has 2^size_class bytes.
struct chunk {
    _Alignas(ALIGNMENT) int size_class;
    struct chunk *next_free;
};

static struct chunk *free_chunks[LARGEST_CLASS + 1];

static struct chunk *grow_heap(int size_class) {
    int padding = -(uintptr_t)sbrk(0) % ALIGNMENT; // the program may have moved the break itself
    char *start = sbrk(padding + (1 << size_class));
    if (start == SBRK_FAILED)
        return NULL;

    struct chunk *chunk = (struct chunk *)(start + padding);
    chunk->size_class = size_class;
    return chunk;
}

void *malloc(size_t size) {
    int size_class = SMALLEST_CLASS;
    while ((1ul << size_class) - sizeof(struct chunk) < size) {
        if (++size_class > LARGEST_CLASS)
            return NULL;
    }

    struct chunk *chunk = free_chunks[size_class];
    if (chunk != NULL)
        free_chunks[size_class] = chunk->next_free;
    else
        chunk = grow_heap(size_class);
    return chunk ? chunk + 1 : NULL;
}

void free(void *memory) {
    if (memory == NULL)
        return;

    struct chunk *chunk = (struct chunk *)memory - 1;
    chunk->next_free = free_chunks[chunk->size_class];
    free_chunks[chunk->size_class] = chunk;
}
