// The memory map, physical and virtual. Assembly and the linker scripts read this file too, so it
// holds nothing but plain numbers.
#pragma once

#define PAGE_SIZE 4096

// Physical memory is that of QEMU's virt board. The kernel maps all it uses at the same addresses.
#define CLINT_DEADLINES 0x02004000 // mtimecmp, 8 bytes for each hart; used by machine mode alone
#define PLIC_BASE 0x0c000000
#define PLIC_SIZE 0x00400000
#define UART_BASE 0x10000000
#define UART_IRQ 10
#define VIRTIO_BASE 0x10001000
#define VIRTIO_IRQ 1
#define RAM_BASE 0x80000000   // the kernel's image, then the pages that kalloc hands out
#define RAM_LIMIT 0x280000000 // the search for the end of RAM stops here, at 8 GiB
#define MAX_HARTS 8

// A process sees, from the top down:
//
//     TRAMPOLINE   the code that enters and leaves the kernel     r-x   kernel only
//     TRAPFRAME    the process's saved registers                  rw-   kernel only
//                  nothing
//     the break
//                  the heap, each page mapped when first touched  rw-
//                  the stack, one page                            rwx
//                  the guard page                                 rwx   kernel only
//     0            the program                                    as its ELF file says
#define ADDRESS_LIMIT 0x4000000000 // 2^38: the lower half of Sv39, which needs no sign extension
#define TRAMPOLINE (ADDRESS_LIMIT - PAGE_SIZE)
#define TRAPFRAME (TRAMPOLINE - PAGE_SIZE)
#define HEAP_LIMIT TRAPFRAME
