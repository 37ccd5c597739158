/* Code at 0 and data on a page of its own, which every generation of xv6 can load. */
ENTRY(start)

PHDRS {
    code PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
}

SECTIONS {
    . = 0;
    .text : { *(.text.first) *(.text .text.*) *(.rodata .rodata.* .srodata .srodata.*) } :code
    . = ALIGN(4096);
    .data : { *(.data .data.* .sdata .sdata.*) } :data
    .bss : { *(.sbss .sbss.* .bss .bss.*) } :data

    /DISCARD/ : { *(.eh_frame .note.* .comment) }
}
