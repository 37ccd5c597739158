// The memory of one process. abi/memory_map.h draws it.
#pragma once

#include "kernel/trapframe.h"
#include "kernel/vm.h"

struct address_space {
    pagetable_t table;
    struct trapframe *trapframe;
    uint64_t heap_start;     // the top of the stack
    uint64_t heap_end;       // the break; no user page is mapped above the one that it is in
    unsigned prepared_harts; // a bit for each hart that has run in this space
};

// Each is false, and leaves nothing behind, if memory runs out.
bool space_create(struct address_space *space);
bool space_clone(struct address_space *copy, const struct address_space *original);

void space_destroy(struct address_space *space);

// Maps a page of zeros at a page-aligned address. Returns it, or null if memory runs out.
void *space_add_page(struct address_space *space, uint64_t address, unsigned permissions);

// Call before this hart runs in the space, with interrupts off.
void space_prepare_hart(struct address_space *space);
