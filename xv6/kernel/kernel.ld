/* The kernel's image. Each part starts a page, so that each can have its own permissions. */
#include "abi/memory_map.h"

ENTRY(_entry)

PHDRS {
    code PT_LOAD FLAGS(5); /* r-x */
    data PT_LOAD FLAGS(6); /* rw- */
}

SECTIONS {
    . = RAM_BASE;
    .text : {
        *(.text.entry) /* the reset ROM jumps to the first byte of RAM */
        *(.text .text.*)
        . = ALIGN(PAGE_SIZE);
        trampoline_page = .;
        *(.trampoline)
        . = ALIGN(PAGE_SIZE);
    } :code

    .rodata : ALIGN(PAGE_SIZE) {
        kernel_constants = .;
        *(.rodata .rodata.* .srodata .srodata.*)
    }

    .data : ALIGN(PAGE_SIZE) {
        kernel_variables = .;
        *(.data .data.* .sdata .sdata.*)
    } :data

    .bss : { *(.sbss .sbss.* .bss .bss.*) } /* cleared by whatever loads the ELF file */
    kernel_end = ALIGN(PAGE_SIZE);

    /DISCARD/ : { *(.eh_frame .note.*) }
}

ASSERT(kernel_constants - trampoline_page == PAGE_SIZE, "the trampoline must fill one page")
ASSERT(kernel_end - RAM_BASE <= 2M, "stack guards cannot be cut out of a megapage")
