#include "kernel/superpages/superpages.h"

#include "kernel/kalloc.h"
#include "kernel/superpages/pool.h"
#include "lib/string.h"

uint64_t leaf_size(pte_t leaf) {
    return pool_contains(pte_target(leaf)) ? MEGAPAGE_SIZE : PAGE_SIZE;
}

static void *take_and_map(pagetable_t root, uint64_t address, unsigned permissions) {
    void *superpage = pool_take();

    if (superpage != NULL && !vm_map_megapage(root, address, superpage, permissions)) {
        pool_put_back(superpage);
        return NULL;
    }
    return superpage;
}

bool superpage_add(pagetable_t root, uint64_t address, uint64_t end, unsigned permissions) {
    if (address % MEGAPAGE_SIZE != 0 || end - address < MEGAPAGE_SIZE)
        return false;

    void *superpage = take_and_map(root, address, permissions);
    if (superpage != NULL)
        memset(superpage, 0, MEGAPAGE_SIZE);
    return superpage != NULL;
}

bool superpage_copy(pagetable_t to, uint64_t address, pte_t original) {
    void *superpage = take_and_map(to, address, original & PTE_PERMISSIONS);

    if (superpage != NULL)
        memcpy(superpage, pte_target(original), MEGAPAGE_SIZE);
    return superpage != NULL;
}

static pte_t entry_to(void *target, unsigned permissions) {
    return (uint64_t)target / PAGE_SIZE << PTE_FLAG_BITS | permissions | PTE_VALID;
}

static void discard(pagetable_t table, int pages) {
    while (pages-- > 0)
        kfree(pte_target(table[pages]));
    kfree(table);
}

// A table of the lowest level, with copies of a superpage's first pages. Null if memory runs out.
static pagetable_t table_of_copies(pte_t leaf, int pages) {
    const char *superpage = pte_target(leaf);
    pagetable_t table = kalloc_zeroed();
    if (table == NULL)
        return NULL;

    for (int i = 0; i < pages; i++) {
        void *page = kalloc();
        if (page == NULL) {
            discard(table, i);
            return NULL;
        }
        memcpy(page, superpage + i * PAGE_SIZE, PAGE_SIZE);
        table[i] = entry_to(page, leaf & PTE_PERMISSIONS);
    }
    return table;
}

bool superpage_cut(pagetable_t root, uint64_t end) {
    pte_t *entry = vm_lookup(root, end);
    if (entry == NULL || end % leaf_size(*entry) == 0)
        return true;

    pagetable_t table = table_of_copies(*entry, end % MEGAPAGE_SIZE / PAGE_SIZE);
    if (table == NULL)
        return false;
    pool_put_back(pte_target(*entry));
    *entry = entry_to(table, 0);
    return true;
}
