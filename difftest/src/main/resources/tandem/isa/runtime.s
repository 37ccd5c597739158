# The runtime of the generated programs, in the dialect of Tandem's assembler.
# s10 is where to go on after a trap. s11, unless it is zero, asks for the mode in its low bits.
# RAM is mapped at its own address for the supervisor, and 1 GiB higher for the user.
        jal zero, programs

        .balign 256
machine_vectors:
        jal zero, machine; jal zero, machine; jal zero, machine; jal zero, machine
        jal zero, machine; jal zero, machine; jal zero, machine; jal zero, machine
        jal zero, machine; jal zero, machine; jal zero, machine; jal zero, machine
machine:
        csrrs t6, mcause, zero; bge t6, zero, machine_exception
        csrrw zero, mie, zero; mret
machine_exception:
        beq s11, zero, machine_resume
        li t6, 0x21800; csrrc zero, mstatus, t6
        andi t6, s11, 3; slli t6, t6, 11; csrrs zero, mstatus, t6; li s11, 0
machine_resume:
        li t6, 0x40000000; or s10, s10, t6
        csrrs t5, mstatus, zero; srli t5, t5, 11; andi t5, t5, 3; bne t5, zero, machine_unaliased
        csrrs t5, satp, zero; blt t5, zero, machine_return
machine_unaliased:
        xor s10, s10, t6
machine_return:
        csrrw zero, mepc, s10; mret

# An interrupt for machine mode may come at any point here, and costs t6.
        .balign 256
supervisor_vectors:
        jal zero, supervisor; jal zero, supervisor; jal zero, supervisor; jal zero, supervisor
        jal zero, supervisor; jal zero, supervisor; jal zero, supervisor; jal zero, supervisor
        jal zero, supervisor; jal zero, supervisor
supervisor:
        csrrs t5, scause, zero; bge t5, zero, supervisor_exception
        csrrw zero, sie, zero; sret
supervisor_exception:
        beq s11, zero, supervisor_resume
        ecall
supervisor_resume:
        csrrs t5, sepc, zero; li t4, read_tables; bgeu t5, t4, supervisor_may_return
        li s11, 5; ecall                # TSR or TVM made this handler trap
supervisor_may_return:
        li t4, 0x40000000; or s10, s10, t4
        csrrs t5, sstatus, zero; andi t5, t5, 0x100; bne t5, zero, supervisor_unaliased
        csrrs t5, satp, zero; blt t5, zero, supervisor_return
supervisor_unaliased:
        xor s10, s10, t4
supervisor_return:
        csrrw zero, sepc, s10; sret

# Loading the PTEs has their A and D bits compared while the program that set them is still the last.
read_tables:
        csrrw zero, mie, zero; li s10, tables_read
        li t0, 0x80400000; ld t1, 0(t0); ld t1, 32(t0); li t0, 0x80400ff8; ld t1, 0(t0); ld t1, 40(t0)
        li t0, 0x80402000; addi t2, t0, 96
read_leaf:
        ld t1, 0(t0); addi t0, t0, 8; bne t0, t2, read_leaf
tables_read:
        jalr zero, 0(ra)

finish: jal ra, read_tables
        li t0, 0x100000; li t1, 0x5555; sw t1, 0(t0)

        .balign 512
reset:  jal ra, read_tables
        jal zero, fresh_start

        .balign 512
fresh_start:
        li t0, machine_vectors; csrrw zero, mtvec, t0; li t0, supervisor_vectors; csrrw zero, stvec, t0
        li t0, 0x2000; csrrw zero, mstatus, t0; csrrw zero, fcsr, zero

# An older hart lacks the last of these CSRs, or all of them.
        li s10, timers; li t0, -1; li t1, 0x2000000000000000
        csrrw zero, mcountinhibit, zero; csrrw zero, senvcfg, zero; csrrw zero, menvcfg, t1; csrrw zero, stimecmp, t0
timers:
        li t1, 0x2004000; sd t0, 0(t1); li t1, 0x2000000; sw zero, 0(t1); csrrw zero, mip, zero
        li t1, 0x10000001; sb zero, 0(t1); li t1, 0xc002000; sw zero, 0(t1)
        csrrw zero, medeleg, zero; csrrw zero, mideleg, zero; csrrw zero, satp, zero
        csrrw zero, mcounteren, zero; csrrw zero, scounteren, zero
        csrrw zero, mscratch, zero; csrrw zero, mepc, zero; csrrw zero, mcause, zero; csrrw zero, mtval, zero
        csrrw zero, sscratch, zero; csrrw zero, sepc, zero; csrrw zero, scause, zero; csrrw zero, stval, zero

# Rule 0 opens all up to the end of the root table, and rule 15 the rest.
        li t0, 0x20100400
        csrrw zero, pmpaddr0, t0; csrrw zero, pmpaddr1, t0; csrrw zero, pmpaddr2, t0; csrrw zero, pmpaddr3, t0
        csrrw zero, pmpaddr4, t0; csrrw zero, pmpaddr5, t0; csrrw zero, pmpaddr6, t0; csrrw zero, pmpaddr7, t0
        csrrw zero, pmpaddr8, t0; csrrw zero, pmpaddr9, t0; csrrw zero, pmpaddr10, t0; csrrw zero, pmpaddr11, t0
        csrrw zero, pmpaddr12, t0; csrrw zero, pmpaddr13, t0; li t0, -1; csrrw zero, pmpaddr15, t0
        csrrwi zero, pmpcfg0, 15; li t0, 0x1f00000000000000; csrrw zero, pmpcfg2, t0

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

# Programs use the 64 bytes on either side of each boundary. The pages for code get zeros.
        li t0, 0x80800fc0; li t1, 0x9e3779b97f4a7c15; li a0, 0x80807fc0; li a1, 0x8080bfc0; addi a2, t1, 0
fill_edge:
        addi t2, t0, 128; bltu t0, a0, fill_word; li t1, 0
fill_word:
        mul t1, t1, a2; sd t1, 0(t0); addi t0, t0, 8; bne t0, t2, fill_word
        addi t0, t0, 2047; addi t0, t0, 1921; bne t0, a1, fill_edge

        li t0, 0x80800fc0
        ld ra, 0(t0); ld sp, 8(t0); ld gp, 16(t0); ld tp, 24(t0); ld s0, 32(t0); ld s1, 40(t0); ld a3, 48(t0)
        ld a4, 56(t0); ld a5, 64(t0); ld a6, 72(t0); ld a7, 80(t0); lw s2, 0(t0); lw s3, 8(t0); lw s4, 16(t0)
        lw s5, 24(t0); lh s6, 32(t0); lh s7, 40(t0); lb s8, 48(t0); lb s9, 56(t0)
        fld ft0, 0(t0); fld ft1, 8(t0); fld ft2, 16(t0); fld ft3, 24(t0); fld ft4, 32(t0); fld ft5, 40(t0)
        fld ft6, 48(t0); fld ft7, 56(t0); fld fs0, 64(t0); fld fs1, 72(t0); fld fa0, 80(t0); fld fa1, 88(t0)
        fld fa2, 96(t0); fld fa3, 104(t0); fld fa4, 112(t0); fld fa5, 120(t0); flw fa6, 0(t0); flw fa7, 4(t0)
        flw fs2, 8(t0); flw fs3, 12(t0); flw fs4, 16(t0); flw fs5, 20(t0); flw fs6, 24(t0); flw fs7, 28(t0)
        flw fs8, 32(t0); flw fs9, 36(t0); flw fs10, 40(t0); flw fs11, 44(t0); flw ft8, 48(t0); flw ft9, 52(t0)
        flw ft10, 56(t0); flw ft11, 60(t0)
        jalr zero, 0(t4)

programs:
