// Turns QEMU's callbacks into records. QEMU calls before each instruction, so an instruction's
// record is written when the next one on its hart begins, and its outcome can be seen.
#pragma once

#include <stdint.h>

// `instruction` is a struct instruction.
void tracer_before_instruction(unsigned hart, void *instruction);
void tracer_after_access(unsigned hart, uint32_t access, uint64_t address, void *unused);
