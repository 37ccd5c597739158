// What stands in for stimecmp on a hart without Sstc. The CLINT interrupts machine mode alone, so
// machine mode sets its deadline when asked, and passes its interrupt on. Nothing here uses memory.
#include "abi/memory_map.h"
#include "kernel/riscv.h"

// machine_timer_set(deadline), for supervisor mode. Being a call, it may lose t0 and t1.
    .text
    .globl machine_timer_set
    .type machine_timer_set, @function
machine_timer_set:
    ecall
    ret
    .size machine_timer_set, . - machine_timer_set

// Only two traps reach machine mode: that ecall, and the CLINT's interrupt.
    .globl machine_timer_vector
    .type machine_timer_vector, @function
    .balign 4
machine_timer_vector:
    csrw mscratch, t0
    csrr t0, mcause
    bgez t0, .Lset_deadline

    // The CLINT goes on asking until it has a new deadline, so it is masked until then.
    li t0, MIE_TIMER
    csrc mie, t0
    li t0, SIE_TIMER
    csrs mip, t0
    csrr t0, mscratch
    mret

.Lset_deadline:
    csrr t0, mhartid
    slli t0, t0, 3
    li t1, CLINT_DEADLINES
    add t0, t0, t1
    sd a0, (t0)
    li t0, SIE_TIMER
    csrc mip, t0
    li t0, MIE_TIMER
    csrs mie, t0
    csrr t0, mepc
    addi t0, t0, ECALL_SIZE
    csrw mepc, t0
    mret
    .size machine_timer_vector, . - machine_timer_vector
