/* Stored cases count on the agent's size: two pages, then the guard, then the stack. Its code needs both
   pages, so its variables lie at the bottom of the stack page, and start() copies their first values there. */
ENTRY(start)

SECTIONS {
    .text 0 : {
        . += 64; /* spare, so that programs can try to store to their text */
        *(.text.fail_allocation) /* at 64, for QEMU's debugger */
        . = 68;
        *(.text.start) /* where image.ld enters */
        *(.text .text.*) *(.rodata .rodata.* .srodata .srodata.*)
        . = ALIGN(8);
    }
    first_values = .;
    image_end = 0x2000;

    /* The program comes first, so that Tandem finds it just above the guard. */
    .bss 0x3000 (NOLOAD) : { *(.bss.program) *(.sbss .sbss.* .bss .bss.*) }
    .data ALIGN(8) : AT(first_values) { data_start = .; *(.data .data.* .sdata .sdata.*) data_end = .; }

    ASSERT(first_values > 0x1000 && first_values + SIZEOF(.data) <= image_end, "the agent must have two pages")
    ASSERT(data_end <= 0x3800, "the agent's variables must leave half of the page to the stack")

    /DISCARD/ : { *(.eh_frame .note.* .comment) }
}
