#include "kernel/superpages/pool.h"

#include "kernel/print.h"
#include "kernel/spinlock.h"
#include "kernel/vm.h"

#include <stddef.h>

enum { SHARE_OF_RAM = 8 };

static struct spinlock lock;
static char *first;
static size_t count;
static bool taken[(RAM_LIMIT - RAM_BASE) / SHARE_OF_RAM / MEGAPAGE_SIZE];

uint64_t pool_init(uint64_t ram_end) {
    count = (ram_end - RAM_BASE) / SHARE_OF_RAM / MEGAPAGE_SIZE;
    first = (char *)((ram_end / MEGAPAGE_SIZE - count) * MEGAPAGE_SIZE);
    return (uint64_t)first;
}

void *pool_take(void) {
    size_t index = 0;

    spin_lock(&lock);
    while (index < count && taken[index])
        index++;
    if (index < count)
        taken[index] = true;
    spin_unlock(&lock);
    return index < count ? first + index * MEGAPAGE_SIZE : NULL;
}

void pool_put_back(void *superpage) {
    size_t index = ((char *)superpage - first) / MEGAPAGE_SIZE;

    spin_lock(&lock);
    if (index >= count || !taken[index])
        panic("pool_put_back: not a superpage in use");
    taken[index] = false;
    spin_unlock(&lock);
}

bool pool_contains(const void *address) {
    return (const char *)address >= first;
}
