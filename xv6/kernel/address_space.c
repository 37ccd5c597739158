#include "kernel/address_space.h"

#include "kernel/hart.h"
#include "kernel/kalloc.h"
#include "kernel/kernel_space.h"
#include "kernel/riscv.h"
#include "lib/numbers.h"

void *space_add_page(struct address_space *space, uint64_t address, unsigned permissions) {
    void *page = kalloc_zeroed();

    if (page != NULL && !vm_map(space->table, address, page, permissions)) {
        kfree(page);
        return NULL;
    }
    return page;
}

bool space_create(struct address_space *space) {
    *space = (struct address_space){.table = kalloc_zeroed()};
    if (space->table == NULL)
        return false;

    if (vm_map(space->table, TRAMPOLINE, trampoline_page, PTE_RX))
        space->trapframe = space_add_page(space, TRAPFRAME, PTE_RW);
    if (space->trapframe == NULL) {
        space_destroy(space);
        return false;
    }
    return true;
}

// Untouched pages stay untouched in the copy.
bool space_clone(struct address_space *copy, const struct address_space *original) {
    if (!space_create(copy))
        return false;

    *copy->trapframe = *original->trapframe;
    copy->heap_start = original->heap_start;
    copy->heap_end = original->heap_end;
    if (!vm_copy(copy->table, original->table, page_ceiling(original->heap_end))) {
        space_destroy(copy);
        return false;
    }
    return true;
}

void space_destroy(struct address_space *space) {
    vm_release(space->table, 0, page_ceiling(space->heap_end));
    vm_release(space->table, TRAPFRAME, TRAPFRAME + PAGE_SIZE);
    vm_forget(space->table, TRAMPOLINE); // every process shares that page
    vm_destroy(space->table);
}

// The space's code and page table were written with ordinary stores, which a hart's instruction
// fetch and page walker need not see until it has fenced them.
void space_prepare_hart(struct address_space *space) {
    unsigned hart_bit = 1u << this_hart()->number;

    if (!(space->prepared_harts & hart_bit)) {
        space->prepared_harts |= hart_bit;
        flush_instruction_cache();
        flush_tlb();
    }
}
