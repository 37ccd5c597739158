// The traps that a hart has taken since its last instruction began. Where QEMU has a callback for
// them they are noted as they happen. Elsewhere they are inferred from the state in which the next
// instruction starts.
#pragma once

#include "instruction.h"
#include "state.h"

struct trap {
  uint64_t cause, epc, tval;
  enum privilege from;
};

// Oldest first. There are several if a trap comes before the handler of the last has begun.
enum { MOST_TRAPS = 4 };
struct traps {
  unsigned count;
  struct trap each[MOST_TRAPS];
};

// The last instruction that began on a hart, and the two places to which it may lead.
struct path {
  const struct instruction *instruction;
  uint64_t pc, next, jump;
};

// All that is known of a hart from the start of one instruction to its arrival at the next.
struct passage {
  const struct state *before, *now;
  const struct path *last;
  uint64_t csr_operand; // if the instruction writes a CSR
  bool accessed;        // it finished its access to memory
  uint64_t pc;
};

// Adds the trap that led to this state.
void traps_note(struct traps *traps, const struct state *state);

struct traps traps_infer(const struct passage *passage);

bool trap_is_interrupt(const struct trap *trap);
bool trap_is_page_fault(const struct trap *trap);

// Whether the instruction at the end of `last` raised this trap, and did not complete.
bool trap_aborted(const struct trap *trap, const struct path *last);
