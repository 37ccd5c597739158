// Nothing here flushes the TLB. A user page table is changed only while its process is in the
// kernel, and the trampoline flushes on the way back.
#include "kernel/vm.h"

#include "kernel/kalloc.h"
#include "kernel/print.h"
#include "lib/numbers.h"
#include "lib/string.h"

enum { PAGE_LEVEL = 0, MEGAPAGE_LEVEL = 1, ROOT_LEVEL = 2 };
enum { INDEX_BITS = 9, ENTRIES = 1 << INDEX_BITS, OFFSET_BITS = 12 };

static bool is_valid(pte_t pte) {
    return pte & PTE_VALID;
}

static bool is_leaf(pte_t pte) {
    return pte & PTE_RWX;
}

static pte_t make_pte(void *target, unsigned permissions) {
    return (uint64_t)target / PAGE_SIZE << PTE_FLAG_BITS | permissions | PTE_VALID;
}

// One entry at this level stands for 2^span_bits bytes of address space.
static int span_bits(int level) {
    return OFFSET_BITS + INDEX_BITS * level;
}

static pte_t *entry_for(pagetable_t table, int level, uint64_t address) {
    return &table[(address >> span_bits(level)) % ENTRIES];
}

// The first valid entry from `entry` up to `end`, or else `end`.
static pte_t *next_valid(pte_t *entry, pte_t *end) {
    while (entry < end && !is_valid(*entry))
        entry++;
    return entry;
}

#define FOR_EACH_VALID(entry, first, end) \
    for (pte_t *entry = next_valid(first, end); entry < (end); entry = next_valid(entry + 1, end))

static bool map_at_level(pagetable_t table, int leaf_level, uint64_t address, pte_t leaf) {
    if (address >= ADDRESS_LIMIT)
        panic("vm_map: address out of range");

    for (int level = ROOT_LEVEL; level > leaf_level; level--) {
        pte_t *entry = entry_for(table, level, address);
        if (!is_valid(*entry)) {
            pagetable_t child = kalloc_zeroed();
            if (child == NULL)
                return false;
            *entry = make_pte(child, 0);
        }
        table = pte_target(*entry);
    }

    pte_t *entry = entry_for(table, leaf_level, address);
    if (is_valid(*entry))
        panic("vm_map: remap");
    *entry = leaf;
    return true;
}

bool vm_map(pagetable_t root, uint64_t address, void *page, unsigned permissions) {
    return map_at_level(root, PAGE_LEVEL, address, make_pte(page, permissions));
}

bool vm_map_megapage(pagetable_t root, uint64_t address, void *megapage, unsigned permissions) {
    return map_at_level(root, MEGAPAGE_LEVEL, address, make_pte(megapage, permissions));
}

pte_t *vm_lookup(pagetable_t table, uint64_t address) {
    if (address >= ADDRESS_LIMIT) // the indexes ignore high bits, so it would alias a low address
        return NULL;

    for (int level = ROOT_LEVEL; level >= PAGE_LEVEL; level--) {
        pte_t *entry = entry_for(table, level, address);
        if (!is_valid(*entry))
            break;
        if (is_leaf(*entry))
            return entry;
        table = pte_target(*entry);
    }
    return NULL;
}

void vm_forget(pagetable_t root, uint64_t address) {
    pte_t *entry = vm_lookup(root, address);
    if (entry != NULL)
        *entry = 0;
}

// The part of a range of addresses that lies under one table. It is never empty.
struct window {
    pagetable_t table;
    int level;
    uint64_t start;
    uint64_t end;
};

static pte_t *first_entry(const struct window *window) {
    return entry_for(window->table, window->level, window->start);
}

static pte_t *end_of_entries(const struct window *window) {
    return entry_for(window->table, window->level, window->end - 1) + 1;
}

static uint64_t address_of(const struct window *window, pte_t *entry) {
    int bits = span_bits(window->level);
    return ((window->start >> bits) + (entry - first_entry(window))) << bits;
}

static struct window window_below(const struct window *window, pte_t *entry) {
    uint64_t start = address_of(window, entry);
    return (struct window){
        .table = pte_target(*entry),
        .level = window->level - 1,
        .start = start > window->start ? start : window->start,
        .end = smaller(address_of(window, entry + 1), window->end),
    };
}

static void release_window(const struct window *window) {
    pte_t *end = end_of_entries(window);

    FOR_EACH_VALID(entry, first_entry(window), end) {
        if (!is_leaf(*entry)) {
            struct window below = window_below(window, entry);
            release_window(&below);
            if (next_valid(below.table, below.table + ENTRIES) < below.table + ENTRIES)
                continue; // the table still maps something outside the range
        }
        kfree(pte_target(*entry));
        *entry = 0;
    }
}

void vm_release(pagetable_t root, uint64_t start, uint64_t end) {
    if (end > ADDRESS_LIMIT)
        panic("vm_release: address out of range");
    if (start < end)
        release_window(&(struct window){root, ROOT_LEVEL, start, end});
}

static bool copy_page(pagetable_t to, uint64_t address, pte_t original) {
    void *page = kalloc();
    if (page == NULL)
        return false;
    if (!vm_map(to, address, page, original & PTE_PERMISSIONS)) {
        kfree(page);
        return false;
    }
    memcpy(page, pte_target(original), PAGE_SIZE);
    return true;
}

static bool copy_window(pagetable_t to, const struct window *window) {
    pte_t *end = end_of_entries(window);

    FOR_EACH_VALID(entry, first_entry(window), end) {
        if (is_leaf(*entry)) {
            if (!copy_page(to, address_of(window, entry), *entry))
                return false;
        } else {
            struct window below = window_below(window, entry);
            if (!copy_window(to, &below))
                return false;
        }
    }
    return true;
}

bool vm_copy(pagetable_t to, pagetable_t from, uint64_t end) {
    return end == 0 || copy_window(to, &(struct window){from, ROOT_LEVEL, 0, end});
}

void vm_destroy(pagetable_t table) {
    FOR_EACH_VALID(entry, table, table + ENTRIES) {
        if (is_leaf(*entry))
            panic("vm_destroy: a page is still mapped");
        vm_destroy(pte_target(*entry));
    }
    kfree(table);
}

static void print_table(pagetable_t table, int level) {
    static const char *const indents[] = {" .. .. ..", " .. ..", " .."};

    FOR_EACH_VALID(entry, table, table + ENTRIES) {
        printf("%s%ld: pte 0x%016lx pa 0x%016lx\n", indents[level], entry - table, *entry,
               (uint64_t)pte_target(*entry));
        if (!is_leaf(*entry))
            print_table(pte_target(*entry), level - 1);
    }
}

void vmprint(pagetable_t root) {
    printf("page table 0x%016lx\n", (uint64_t)root);
    print_table(root, ROOT_LEVEL);
}
