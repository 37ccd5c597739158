// Follows the harts from instruction to instruction, and records each once its outcome can be read.
#pragma once

#include "instruction.h"
#include "protocol.h"

typedef void tracer_callback(unsigned id, void *instruction);

// What QEMU is to call before this instruction: the quickest function that can deal with it.
tracer_callback *tracer_callback_for(const struct instruction *instruction);

// Sends the next instruction the slow way.
void tracer_attend(void);

// Records the running instruction, whose store is done, and stands still until the JVM replies.
void tracer_hold_after_store(enum hold_reason reason);
