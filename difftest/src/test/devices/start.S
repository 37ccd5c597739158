# Every hart starts here, with its id in a0. All modes share one stack for each hart.
        .section .text.start
        .globl _start
_start: li sp, 0x80180000
        slli t0, a0, 13
        sub sp, sp, t0
        mv tp, a0
#ifndef NO_PMP
        li t0, -1
        csrw pmpaddr0, t0
        li t0, 0x1f
        csrw pmpcfg0, t0
#endif
        la t0, machine_vectors
        csrw mtvec, t0
        la t0, supervisor_vectors
        csrw stvec, t0
        call main
        bnez tp, 1f
        call finish
1:      csrw mie, zero
        wfi
        j 1b

.macro each_temporary operation
        .set slot, 0
        .irp register, ra, t0, t1, t2, t3, t4, t5, t6, a0, a1, a2, a3, a4, a5, a6, a7
        \operation \register, slot(sp)
        .set slot, slot + 8
        .endr
.endm

# A table that serves for direct and for vectored traps.
.macro vectors name, handler, return
        .balign 64
        .globl \name
\name:  .rept 16
        j 1f
        .endr
1:      addi sp, sp, -128
        each_temporary sd
        call \handler
        each_temporary ld
        addi sp, sp, 128
        \return
.endm

        vectors machine_vectors, machine_trap, mret
        vectors supervisor_vectors, supervisor_trap, sret
