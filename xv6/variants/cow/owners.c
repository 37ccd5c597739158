#include "kernel/cow/owners.h"

#include "abi/limits.h"
#include "kernel/spinlock.h"
#include "lib/numbers.h"
#include "lib/string.h"

_Static_assert(MAX_PROCESSES <= UINT8_MAX, "a count must hold every process");

static struct spinlock lock;
static uint8_t *counts; // of the owners besides the first, so that kalloc need not know of them

static uint8_t *count_of(void *page) {
    return &counts[((uint64_t)page - RAM_BASE) / PAGE_SIZE];
}

uint64_t owners_init(uint64_t ram_end) {
    uint64_t size = page_ceiling((ram_end - RAM_BASE) / PAGE_SIZE);

    counts = memset((void *)(ram_end - size), 0, size);
    return ram_end - size;
}

void owners_join(void *page) {
    spin_lock(&lock);
    ++*count_of(page);
    spin_unlock(&lock);
}

bool owners_leave(void *page) {
    if (!owners_are_several(page)) // then only the caller could add one
        return false;

    spin_lock(&lock);
    bool others_remain = *count_of(page) > 0;
    *count_of(page) -= others_remain;
    spin_unlock(&lock);
    return others_remain;
}

bool owners_are_several(void *page) {
    return __atomic_load_n(count_of(page), __ATOMIC_ACQUIRE) > 0;
}
