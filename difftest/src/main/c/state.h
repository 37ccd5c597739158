// A hart's privilege and CSRs at one moment, and the traps that two such moments imply. QEMU has
// no callback for traps, so they are read off the state in which the next instruction starts.
#pragma once

#include "cpu.h"
#include "instruction.h"
#include "protocol.h"

// The registers of one mode that handles traps.
struct handler {
  uint64_t tvec, epc, cause, tval;
};

struct state {
  enum privilege privilege;
  uint64_t mstatus, satp;
  struct handler machine, supervisor;
  bool has_floats;  // the floating-point registers belong to its record
  uint64_t present; // a bit for each entry of `csrs` that was read
  uint64_t csrs[MAX_CSRS];
};

struct trap {
  uint64_t cause, epc, tval;
};

// The last instruction that began on a hart, and the two places to which it may lead.
struct path {
  const struct instruction *instruction;
  uint64_t pc, next, jump;
};

enum { ONLY_TRAP_CSRS = -1, ALL_CSRS = -2 };

// Reads the trap CSRs and `also`, which is a CSR's number or one of the two values above.
void state_read(struct state *state, unsigned hart, int also);

// The satp by which loads and stores are translated: zero if they are not.
uint64_t state_data_satp(const struct state *state);

// The traps, oldest first, between the start of `last` and a hart's arrival at `pc`. There can be
// two: an interrupt for machine mode may come before a supervisor's handler has begun.
unsigned state_find_traps(const struct state *before, const struct path *last,
                          const struct state *now, uint64_t pc, struct trap traps[2]);

bool trap_is_interrupt(const struct trap *trap);
bool trap_is_page_fault(const struct trap *trap);

// Whether the instruction at the end of `last` raised this trap, and did not complete.
bool trap_aborted(const struct trap *trap, const struct path *last);
