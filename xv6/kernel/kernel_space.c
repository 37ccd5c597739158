#include "kernel/kernel_space.h"

#include "abi/limits.h"
#include "kernel/kalloc.h"
#include "kernel/print.h"
#include "kernel/riscv.h"
#include "kernel/vm.h"

extern char kernel_constants[], kernel_variables[];

static pagetable_t kernel_table;

static _Alignas(PAGE_SIZE) struct {
    char guard[PAGE_SIZE]; // left unmapped, so that an overflow faults
    char stack[PAGE_SIZE];
} kernel_stacks[MAX_PROCESSES];

static void require_memory(bool enough) {
    if (!enough)
        panic("too little RAM for the kernel");
}

// Megapages where they fit: all of RAM then costs a few dozen entries.
static void map_in_place(uint64_t address, uint64_t end, unsigned permissions) {
    while (address < end) {
        if (address % MEGAPAGE_SIZE == 0 && end - address >= MEGAPAGE_SIZE) {
            require_memory(vm_map_megapage(kernel_table, address, (void *)address, permissions));
            address += MEGAPAGE_SIZE;
        } else {
            require_memory(vm_map(kernel_table, address, (void *)address, permissions));
            address += PAGE_SIZE;
        }
    }
}

void kernel_space_build(uint64_t ram_end) {
    kernel_table = kalloc_zeroed();
    require_memory(kernel_table != NULL);

    map_in_place(PLIC_BASE, PLIC_BASE + PLIC_SIZE, PTE_RW);
    map_in_place(UART_BASE, UART_BASE + PAGE_SIZE, PTE_RW);
    map_in_place(VIRTIO_BASE, VIRTIO_BASE + PAGE_SIZE, PTE_RW);
    map_in_place(RAM_BASE, (uint64_t)kernel_constants, PTE_RX);
    map_in_place((uint64_t)kernel_constants, (uint64_t)kernel_variables, PTE_READ);
    map_in_place((uint64_t)kernel_variables, ram_end, PTE_RW);
    require_memory(vm_map(kernel_table, TRAMPOLINE, trampoline_page, PTE_RX));

    for (int slot = 0; slot < MAX_PROCESSES; slot++)
        vm_forget(kernel_table, (uint64_t)kernel_stacks[slot].guard);
}

void kernel_space_enter(void) {
    flush_tlb(); // makes the finished table visible to this hart's page walker
    csr_write(satp, satp_for(kernel_table));
}

uint64_t kernel_stack_top(int slot) {
    return (uint64_t)(&kernel_stacks[slot] + 1);
}
