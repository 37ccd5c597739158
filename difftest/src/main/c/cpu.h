// Reads a hart's state out of QEMU: through the register API where there is one, and otherwise
// through functions that QEMU's binary happens to export.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum privilege { USER = 0, SUPERVISOR = 1, MACHINE = 3 };

// With the register API only the running hart can be read, and a block of code may run at another
// address than the one at which it was translated.
extern bool cpu_has_register_api;

void cpu_choose_interface(void);

// Called on the hart's own thread: once when QEMU makes it, and once before its first instruction.
void cpu_created(unsigned hart);
void cpu_started(unsigned hart);

// Makes QEMU turn to the next hart after this block, if it exports the means.
void cpu_end_turn(unsigned hart);

uint64_t cpu_register(unsigned hart, unsigned number);
enum privilege cpu_privilege(unsigned hart);

// The CSR in this entry of the shared table. False where the hart lacks it or hides it.
bool cpu_csr(unsigned hart, unsigned entry, uint64_t *value);

// Only with the register API, and only at the start of a block. While harts take turns, QEMU 10.0
// gives callbacks the number of the hart that translated the code, and not of the one that runs it.
unsigned cpu_running_hart(void);
uint64_t cpu_pc(void);
