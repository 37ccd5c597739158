/* init is a single page with every permission, as in the lab's listing of its page table. */
#include "abi/memory_map.h"

ENTRY(_start)

PHDRS {
    everything PT_LOAD FLAGS(7); /* rwx */
}

SECTIONS {
    . = 0;
    .text : { *(.text._start) *(.text .text.*) } :everything
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }
    .data : { *(.data .data.* .sdata .sdata.*) }
    .bss : { *(.sbss .sbss.* .bss .bss.*) }

    /DISCARD/ : { *(.eh_frame .note.*) }
}

ASSERT(ADDR(.bss) + SIZEOF(.bss) <= PAGE_SIZE, "init must fit in one page")
