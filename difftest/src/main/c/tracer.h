// Follows the harts from instruction to instruction, and records each once its outcome can be read.
#pragma once

#include "instruction.h"
#include "protocol.h"

typedef void tracer_callback(unsigned id, void *instruction);

// What QEMU is to call before this instruction: the quickest function that can deal with it.
tracer_callback *tracer_callback_for(const struct instruction *instruction);

// To be called when a hart has taken a trap, if QEMU can say so. Otherwise traps are inferred.
extern bool tracer_is_told_of_traps;
void tracer_trap_taken(unsigned hart);
