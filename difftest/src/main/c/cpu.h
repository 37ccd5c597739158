// Reads a hart's state out of QEMU: straight from its memory where it can be found, and otherwise
// through the register API, which is several times slower.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "internals.h"
#include "protocol.h"

enum privilege { USER = 0, SUPERVISOR = 1, MACHINE = 3 };

// The floating-point registers are numbered after the integer ones.
enum { FIRST_FLOAT = 32, ALL_REGISTERS = 64 };

// With the register API, registers are up to date inside a block, the values of accesses are known,
// and only the running hart can be read. Without it each instruction must be a block of its own.
extern bool cpu_has_register_api;

// Whether QEMU may run a block at another address than the one at which it was translated.
extern bool cpu_relocates;

// Whether `cpu_innards` says where the integer registers and the pc are.
extern bool cpu_is_open;
extern struct innards cpu_innards[MAX_HARTS];

void cpu_choose_interface(void);

// Called on the harts' thread: when QEMU makes each, and once before the first instruction.
void cpu_created(unsigned hart);
void cpu_start(void);

uint64_t cpu_register(unsigned hart, unsigned number);
enum privilege cpu_privilege(unsigned hart);
uint64_t cpu_fcsr(unsigned hart);

// The CSR in this entry of the shared table. False where the hart lacks it or hides it.
bool cpu_csr(unsigned hart, unsigned entry, uint64_t *value);

// Only if `cpu_relocates`, and only at the start of a block. While harts take turns, QEMU 10.0
// gives callbacks the number of the hart that translated the code, and not of the one that runs it.
unsigned cpu_running_hart(unsigned named);
uint64_t cpu_pc(unsigned hart);
