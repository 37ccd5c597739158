// The kernel's own address space. Apart from the trampoline, virtual equals physical.
#pragma once

#include <stdint.h>

extern char trampoline_page[]; // placed by kernel.ld

void kernel_space_build(uint64_t ram_end);
void kernel_space_enter(void);

// Each slot of the process table has a kernel stack.
uint64_t kernel_stack_top(int slot);
