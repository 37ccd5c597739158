// The way into the kernel from user mode, and back. A trap does not change page tables, so the code
// that does is mapped at TRAMPOLINE in every one of them.
#include "abi/memory_map.h"
#include "kernel/trapframe.h"

// t6 points to the trapframe, and so is dealt with apart.
.macro each_register_but_t6 instruction
    .irp n, 1,2,3,4,5,6,7,8,9,10,11,12,13,14,15,16,17,18,19,20,21,22,23,24,25,26,27,28,29,30
    \instruction x\n, 8 * \n(t6)
    .endr
.endm
#define SAVED_T6 8 * 31

    .section .trampoline, "ax"

    .globl trampoline_enter
    .type trampoline_enter, @function
    .balign 4
trampoline_enter:
    csrw sscratch, t6
    li t6, TRAPFRAME
    each_register_but_t6 sd
    csrr t0, sscratch
    sd t0, SAVED_T6(t6)

    ld sp, TRAPFRAME_KERNEL_SP(t6)
    ld tp, TRAPFRAME_KERNEL_TP(t6)
    ld t0, TRAPFRAME_KERNEL_SATP(t6)
    ld t1, TRAPFRAME_KERNEL_PC(t6)
    li fp, 0 // where a backtrace ends
    li ra, 0
    csrw satp, t0
    sfence.vma
    jr t1
    .size trampoline_enter, . - trampoline_enter

// void trampoline_leave(uint64_t user_satp)
    .globl trampoline_leave
    .type trampoline_leave, @function
trampoline_leave:
    csrw satp, a0
    sfence.vma // also what makes the kernel's changes to this page table take effect
    li t6, TRAPFRAME
    each_register_but_t6 ld
    ld t6, SAVED_T6(t6)
    sret
    .size trampoline_leave, . - trampoline_leave
