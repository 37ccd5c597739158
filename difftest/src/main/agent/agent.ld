/* One page of code and one of data, which every generation of xv6 can load. */
ENTRY(start)

PHDRS {
    code PT_LOAD FLAGS(5);
    data PT_LOAD FLAGS(6);
}

SECTIONS {
    . = 0;
    /* The first 64 bytes are spare, so that programs can try to store to their text. */
    .text : { . += 64; *(.text .text.*) *(.rodata .rodata.* .srodata .srodata.*) } :code
    . = ALIGN(4096);
    /* The program comes first, so that Tandem finds it on the page below the guard. */
    .data : { *(.data.program) *(.data .data.* .sdata .sdata.* .sbss .sbss.* .bss .bss.*) } :data
    ASSERT(SIZEOF(.data) <= 4096, "the agent's data must fit in one page")
    image_end = ALIGN(4096);

    /DISCARD/ : { *(.eh_frame .note.* .comment) }
}
