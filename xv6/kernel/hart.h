// What each hart keeps for itself. In the kernel, the tp register points to it.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A suspended kernel thread: the registers that a call preserves, in the order of switch.S.
struct context {
    uint64_t ra;
    uint64_t sp;
    uint64_t s[12];
};

struct hart {
    int number;
    struct process *process; // null in the scheduler loop
    struct context scheduler;
    int spinlocks_held;
    bool interrupts_were_on; // before the first of those locks
    bool has_sstc;
    uint64_t next_tick; // in units of `time`
};

static inline void hart_adopt(struct hart *hart, int number) {
    hart->number = number;
    asm volatile("mv tp, %0" ::"r"(hart) : "memory");
}

// Good only while interrupts are off: a tick can move the caller to another hart.
static inline struct hart *this_hart(void) {
    struct hart *hart;
    asm volatile("mv %0, tp" : "=r"(hart)::"memory");
    return hart;
}

// Good at any time, because it is a single load, which no tick can split.
static inline struct process *this_process(void) {
    struct process *process;
    asm volatile("ld %0, %1(tp)" : "=r"(process) : "i"(offsetof(struct hart, process)) : "memory");
    return process;
}
