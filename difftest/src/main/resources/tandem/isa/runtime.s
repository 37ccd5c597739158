# The runtime of the programs that share a QEMU, in the dialect of Tandem's assembler.
        jal zero, programs

.include handlers.s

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

.include rules.s

.include tables.s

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
