#include "kernel/kalloc.h"

#include "abi/memory_map.h"
#include "kernel/print.h"
#include "kernel/spinlock.h"
#include "lib/string.h"

#include <stdbool.h>

// Fresh RAM is all zeros, which would hide a caller that forgets to clear its page.
enum { JUNK = 0xa5 };

extern char kernel_end[];

struct free_page {
    struct free_page *next;
};

// Pages that were never used are on no list: they are all those from the frontier up. So the boot
// does not have to visit them.
struct {
    struct spinlock lock;
    struct free_page *freed;
    char *frontier;
    char *end;
} kmem;

void kalloc_init(uint64_t ram_end) {
    kmem.frontier = kernel_end;
    kmem.end = (char *)ram_end;
}

void *kalloc(void) {
    void *page = NULL;

    spin_lock(&kmem.lock);
    if (kmem.freed != NULL) {
        page = kmem.freed;
        kmem.freed = kmem.freed->next;
    } else if (kmem.frontier < kmem.end) {
        page = kmem.frontier;
        kmem.frontier += PAGE_SIZE;
    }
    spin_unlock(&kmem.lock);

    return page ? memset(page, JUNK, PAGE_SIZE) : NULL;
}

void *kalloc_zeroed(void) {
    void *page = kalloc();
    return page ? memset(page, 0, PAGE_SIZE) : NULL;
}

static bool was_handed_out(char *page) {
    return (uint64_t)page % PAGE_SIZE == 0 && page >= kernel_end && page < kmem.frontier;
}

void kfree(void *page) {
    struct free_page *freed = page;

    spin_lock(&kmem.lock);
    if (!was_handed_out(page))
        panic("kfree: not a page from kalloc");
    freed->next = kmem.freed;
    kmem.freed = freed;
    spin_unlock(&kmem.lock);
}
