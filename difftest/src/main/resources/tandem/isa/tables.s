# Three entries of the root lead to the arena, in which every other page is the user's.
        li t0, 0x80400000; li t1, 0x200000cf; sd t1, 16(t0); li t1, 0x200000df; sd t1, 24(t0)
        li t1, 0x20100401; sd t1, 0(t0); sd t1, 32(t0); li t0, 0x80400ff8; sd t1, 0(t0)
        li t1, 0x20100801; sd t1, 40(t0)
        li t0, 0x80402000; addi t2, t0, 96; li t1, 0x2020000f
map_page:
        sd t1, 0(t0); addi t1, t1, 0x400; xori t1, t1, 0x10; addi t0, t0, 8; bne t0, t2, map_page

# Before the root lie those for Sv57 and Sv48, of which three entries each lead to the next.
        li t0, 0x803fe000; li t1, 0x200ffc01; sd t1, 0(t0); sd t1, 8(t0); li t0, 0x803ff000; sd t1, -8(t0)
        li t1, 0x20100001; sd t1, 0(t0); sd t1, 8(t0); li t0, 0x80400000; sd t1, -8(t0)
        sfence.vma zero, zero
