// Sv39 page tables: a tree of three levels, with 512 entries in each table.
#pragma once

#include "abi/memory_map.h"

#include <stdbool.h>
#include <stdint.h>

typedef uint64_t pte_t;
typedef pte_t *pagetable_t;

enum pte_flag {
    PTE_VALID = 1 << 0,
    PTE_READ = 1 << 1,
    PTE_WRITE = 1 << 2,
    PTE_EXECUTE = 1 << 3,
    PTE_USER = 1 << 4,
    PTE_RW = PTE_READ | PTE_WRITE,
    PTE_RX = PTE_READ | PTE_EXECUTE,
    PTE_RWX = PTE_RW | PTE_EXECUTE,
    PTE_PERMISSIONS = PTE_RWX | PTE_USER,
};

enum { PTE_FLAG_BITS = 10, MEGAPAGE_SIZE = 512 * PAGE_SIZE };

#define SATP_MODE_SV39 (8ul << 60)

// The page that a leaf maps, or the table that any other entry leads to.
static inline void *pte_target(pte_t pte) {
    return (void *)((pte >> PTE_FLAG_BITS) * PAGE_SIZE);
}

static inline uint64_t satp_for(pagetable_t root) {
    return SATP_MODE_SV39 | (uint64_t)root / PAGE_SIZE;
}

// Each is false if there is no memory for a table on the way. The address must be unmapped.
bool vm_map(pagetable_t root, uint64_t address, void *page, unsigned permissions);
bool vm_map_megapage(pagetable_t root, uint64_t address, void *megapage, unsigned permissions);

// The entry that maps an address, or null. Any 64-bit value may be asked about.
pte_t *vm_lookup(pagetable_t root, uint64_t address);

// Removes the mapping of one page, if there is one, without freeing the page.
void vm_forget(pagetable_t root, uint64_t address);

// These two step over a missing table at once, so a sparse range costs only what it has mapped.
// Their bounds are page-aligned.
void vm_release(pagetable_t root, uint64_t start, uint64_t end); // frees pages and emptied tables
bool vm_copy(pagetable_t to, pagetable_t from, uint64_t end);    // false if memory runs out

// Frees a tree that no longer maps anything.
void vm_destroy(pagetable_t root);

void vmprint(pagetable_t root);
