/* A user program: code and constants at address 0, then variables on pages of their own. */
#include "abi/memory_map.h"

ENTRY(_start)

PHDRS {
    code PT_LOAD FLAGS(5); /* r-x */
    data PT_LOAD FLAGS(6); /* rw- */
}

SECTIONS {
    . = 0;
    /* _start goes first, so that no C function has the address of a null pointer. */
    .text : { *(.text._start) *(.text .text.*) } :code
    .rodata : { *(.rodata .rodata.* .srodata .srodata.*) }

    . = ALIGN(PAGE_SIZE);
    .data : { *(.data .data.* .sdata .sdata.*) } :data
    /* The extra word keeps the segment from being empty in a program without variables. */
    .bss : { *(.sbss .sbss.* .bss .bss.*) . += 8; } :data

    /DISCARD/ : { *(.eh_frame .note.*) }
}
