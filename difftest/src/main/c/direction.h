// Lets the JVM say which harts run, so that QEMU goes through a race as the emulator did.
#pragma once

#include "channel.h"
#include "instruction.h"

static inline bool is_directed(void) { return shared->allowed != 0; }

// Before the running hart's instruction: holds, if it is one at which the JVM wants to decide.
void direction_ask(const struct instruction *instruction, uint64_t pc);

// After any holds before an instruction. The hart runs that one, and no more unless it is allowed to.
void direction_obey(void);
