// Where the trampoline keeps a process's registers, and finds its way into the kernel.
#pragma once

// Register xN is at offset 8 * N. These are the offsets of the rest, for trampoline.S.
#define TRAPFRAME_KERNEL_SATP 256
#define TRAPFRAME_KERNEL_SP 264
#define TRAPFRAME_KERNEL_TP 272
#define TRAPFRAME_KERNEL_PC 280

#ifndef __ASSEMBLER__

#include <stddef.h>
#include <stdint.h>

struct trapframe {
    uint64_t pc; // in the place of x0, which needs no saving
    uint64_t ra, sp, gp, tp, t0, t1, t2, s0, s1;
    uint64_t a0, a1, a2, a3, a4, a5, a6, a7;
    uint64_t s2, s3, s4, s5, s6, s7, s8, s9, s10, s11, t3, t4, t5, t6;
    uint64_t kernel_satp, kernel_sp, kernel_tp, kernel_pc;
};

_Static_assert(offsetof(struct trapframe, kernel_satp) == TRAPFRAME_KERNEL_SATP, "offset");
_Static_assert(offsetof(struct trapframe, kernel_pc) == TRAPFRAME_KERNEL_PC, "offset");

#endif
