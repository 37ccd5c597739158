# Programs use the 64 bytes on either side of each boundary between the data pages.
        li t0, 0x80800fc0; li t1, 0x9e3779b97f4a7c15; li a0, 0x80807fc0
fill_edge:
        addi t2, t0, 128
fill_word:
        slli a1, t1, 13; xor t1, t1, a1; srli a1, t1, 7; xor t1, t1, a1
        sd t1, 0(t0); addi t0, t0, 8; bne t0, t2, fill_word
        addi t0, t0, 2047; addi t0, t0, 1921; bne t0, a0, fill_edge
