#include "kernel/cow/sharing.h"

#include "kernel/cow/owners.h"
#include "kernel/kalloc.h"
#include "lib/string.h"

enum { EITHER_WRITE = PTE_WRITE | PTE_WRITE_LATER };

bool page_share(pagetable_t to, uint64_t address, pte_t *original) {
    void *page = pte_target(*original);

    if (*original & PTE_WRITE)
        *original ^= EITHER_WRITE;
    unsigned permissions = *original & (PTE_PERMISSIONS | PTE_WRITE_LATER);
    if (!vm_map(to, address, page, permissions))
        return false;
    owners_join(page);
    return true;
}

static bool move_to_copy(pte_t *entry) {
    void *page = pte_target(*entry);
    void *copy = kalloc();

    if (copy == NULL)
        return false;
    memcpy(copy, page, PAGE_SIZE);
    *entry = (uint64_t)copy / PAGE_SIZE << PTE_FLAG_BITS | *entry % (1 << PTE_FLAG_BITS);
    kfree(page);
    return true;
}

bool page_unshare(pte_t *entry) {
    if (!(*entry & PTE_USER) || !(*entry & PTE_WRITE_LATER))
        return false;
    if (owners_are_several(pte_target(*entry)) && !move_to_copy(entry))
        return false;
    *entry ^= EITHER_WRITE;
    return true;
}
