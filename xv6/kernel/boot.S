// Every hart starts here, in machine mode. It hands the machine to supervisor mode, and goes on to
// kernel_main(hart number, end of RAM, whether the hart has Sstc).
#include "abi/memory_map.h"
#include "kernel/riscv.h"

#define BOOT_STACK_SIZE (2 * PAGE_SIZE)
#define RAM_PROBE_STEP (1 << 20)

    .section .text.entry, "ax"
    .globl _entry
    .type _entry, @function
_entry:
    csrr a0, mhartid
    li t0, MAX_HARTS
    bgeu a0, t0, .Lpark
    bnez a0, .Ltry_sstc

    // Hart 0 measures RAM without a device tree. It loads the last word of each MiB until a load
    // faults, and the trap is the way out of the loop.
    la t0, .Ltry_sstc
    csrw mtvec, t0
    li a1, RAM_BASE
    li t1, RAM_PROBE_STEP
    li t2, RAM_LIMIT
.Lprobe:
    add t0, a1, t1
    ld t3, -8(t0)
    mv a1, t0
    bltu a1, t2, .Lprobe

    // A trap is the way out here too. Some harts without Sstc have no menvcfg, and others let its
    // bit be set, so only stimecmp itself can tell.
    .balign 4
.Ltry_sstc:
    la t0, .Lleave_machine_mode
    csrw mtvec, t0
    li a2, 0
    li t0, MENVCFG_STCE
    csrs CSR_MENVCFG, t0
    li t0, -1
    csrw CSR_STIMECMP, t0
    li a2, 1

    .balign 4
.Lleave_machine_mode:
    la t0, machine_timer_vector
    csrw mtvec, t0

    // One PMP region opens all 56 bits of physical address space. Page tables do the protecting.
    li t0, (1 << 54) - 1
    csrw pmpaddr0, t0
    li t0, PMPCFG_TOP_OF_RANGE | PMPCFG_RWX
    csrw pmpcfg0, t0

    // Supervisor mode takes every trap but its own calls to machine mode.
    li t0, (1 << 16) - 1 - (1 << CAUSE_SUPERVISOR_ECALL)
    csrw medeleg, t0
    li t0, SIE_SOFTWARE | SIE_TIMER | SIE_EXTERNAL
    csrw mideleg, t0
    csrsi mcounteren, MCOUNTEREN_TIME

    // The hart keeps this stack for its scheduler loop.
    la sp, boot_stacks + BOOT_STACK_SIZE
    li t0, BOOT_STACK_SIZE
    mul t0, t0, a0
    add sp, sp, t0
    li fp, 0 // where a backtrace ends
    li ra, 0

    csrw satp, zero
    li t0, MSTATUS_MPP_MASK
    csrc mstatus, t0
    li t0, MSTATUS_MPP_SUPERVISOR
    csrs mstatus, t0
    la t0, kernel_main
    csrw mepc, t0
    mret

.Lpark:
    wfi
    j .Lpark
    .size _entry, . - _entry

    .bss
    .balign 16
boot_stacks:
    .zero MAX_HARTS * BOOT_STACK_SIZE
