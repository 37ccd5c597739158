// Fast and unofficial ways into QEMU, through functions that its binary happens to export. Fields
// are found by marking them and asking QEMU what it sees, so that no offset is assumed.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Where one hart's state lies. The CPU state, which QEMU's functions take, begins with x0.
struct innards {
  void *cpu;
  uint64_t *x;
  uint64_t *pc;
};

// The name of a function that is needed and missing, or null.
const char *internals_open(void);

// Before the hart's first instruction, on its thread.
struct innards internals_find(unsigned hart);
uint64_t *internals_find_floats(const struct innards *hart);

// Whether a block may run at another address than the one at which it was translated.
bool internals_blocks_may_move(void);

// Keeps one instruction a block, and lets QEMU chain the blocks, which its flag for that forbids.
void internals_allow_chaining(unsigned harts);

// On the harts' thread: where QEMU notes which CPU object runs, or null.
void *const *internals_running_cpu(void);

unsigned internals_privilege(const struct innards *hart);
bool internals_csr(const struct innards *hart, unsigned number, uint64_t *value);

// On the harts' thread, before any has run: keeps the host's clock from ending a hart's turn.
void internals_protect_turns(void);

// Whether harts can be stopped: the running one after this block, and until it is resumed.
bool internals_can_stop_harts(void);
void internals_stop_running_hart(void);
void internals_resume(unsigned hart);

// Makes QEMU turn to the next hart after this block.
void internals_end_turn(unsigned hart);
