// The control registers of the RISC-V privileged architecture, as far as the kernel uses them.
#pragma once

#define MSTATUS_MPP_MASK (3 << 11)
#define MSTATUS_MPP_SUPERVISOR (1 << 11)
#define MCOUNTEREN_TIME (1 << 1)
#define MENVCFG_STCE (1 << 63) // turns on stimecmp; for assembly, where numbers have 64 bits
#define PMPCFG_RWX 7
#define PMPCFG_TOP_OF_RANGE (1 << 3)

#define SSTATUS_SIE (1 << 1)  // interrupts are on
#define SSTATUS_SPIE (1 << 5) // they will be on after sret
#define SSTATUS_SPP (1 << 8)  // sret stays in supervisor mode

#define SIE_SOFTWARE (1 << 1)
#define SIE_TIMER (1 << 5)
#define SIE_EXTERNAL (1 << 9)
#define MIE_TIMER (1 << 7) // sip and mip have their bits where sie and mie do

#define CAUSE_SUPERVISOR_ECALL 9
#define ECALL_SIZE 4

// By number, since older assemblers do not know their names.
#define CSR_STIMECMP 0x14d
#define CSR_MENVCFG 0x30a

#ifndef __ASSEMBLER__

#include <stdbool.h>
#include <stdint.h>

#define CAUSE_INTERRUPT (1ul << 63)
#define CAUSE_TIMER_INTERRUPT (CAUSE_INTERRUPT | 5)
#define CAUSE_EXTERNAL_INTERRUPT (CAUSE_INTERRUPT | 9)
#define CAUSE_USER_ECALL 8
#define CAUSE_LOAD_PAGE_FAULT 13
#define CAUSE_STORE_PAGE_FAULT 15

#define CSR_NAME(csr) #csr
#define csr_write(csr, value) asm volatile("csrw " CSR_NAME(csr) ", %0" ::"r"(value) : "memory")
#define csr_set(csr, bits) asm volatile("csrs " CSR_NAME(csr) ", %0" ::"rK"(bits) : "memory")
#define csr_clear(csr, bits) asm volatile("csrc " CSR_NAME(csr) ", %0" ::"rK"(bits) : "memory")
#define csr_read(csr)                                           \
    ({                                                          \
        uint64_t value_;                                        \
        asm volatile("csrr %0, " CSR_NAME(csr) : "=r"(value_)); \
        value_;                                                 \
    })

static inline void interrupts_enable(void) {
    csr_set(sstatus, SSTATUS_SIE);
}

// Returns whether they were on.
static inline bool interrupts_disable(void) {
    uint64_t before;
    asm volatile("csrrci %0, sstatus, %1" : "=r"(before) : "i"(SSTATUS_SIE) : "memory");
    return before & SSTATUS_SIE;
}

// Returns once an interrupt is pending, even while interrupts are off.
static inline void wait_for_interrupt(void) {
    asm volatile("wfi" ::: "memory");
}

static inline void flush_tlb(void) {
    asm volatile("sfence.vma" ::: "memory");
}

static inline void flush_instruction_cache(void) {
    asm volatile("fence.i" ::: "memory");
}

// Orders accesses to memory and to devices alike.
static inline void memory_barrier(void) {
    asm volatile("fence" ::: "memory");
}

#endif
