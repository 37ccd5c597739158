// Writes each kind of record but the step, which the tracer writes itself for speed.
#pragma once

#include "state.h"

void record_state(unsigned hart, uint64_t pc, const struct state *state);
void record_trap(const struct trap *trap);
void record_walk(uint64_t satp, uint64_t address);
void record_hart(unsigned hart);

// QEMU may look a jump's target up, which marks its page accessed, and then take an interrupt or
// turn to another hart instead of running it. This records an address to which that may have happened.
void record_prefetch(uint64_t satp, uint64_t address);

// These two return when the JVM says so.
void hold_with_state(enum hold_reason reason, unsigned hart, uint64_t pc, const struct state *state);
void hold_for_disk(void);
