// A hart's privilege and CSRs at one moment.
#pragma once

#include "cpu.h"
#include "protocol.h"

enum {
  SSTATUS = 0x100, STVEC = 0x105, SEPC = 0x141, SCAUSE = 0x142, STVAL = 0x143, SATP = 0x180,
  MSTATUS = 0x300, MTVEC = 0x305, MEPC = 0x341, MCAUSE = 0x342, MTVAL = 0x343,
};
enum { SPP_SHIFT = 8, MPP_SHIFT = 11, MSTATUS_FS = 3 << 13, MSTATUS_MPRV = 1 << 17, VECTORED = 1 };

// The registers of one mode that handles traps.
struct handler {
  uint64_t base, reach; // a trap lands at most so far above the base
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

enum { ONLY_TRAP_CSRS = -1, ALL_CSRS = -2 };

// Reads the trap CSRs and `also`, which is a CSR's number or one of the two values above.
void state_read(struct state *state, unsigned hart, int also);

// Reads only the privilege, mstatus, and that mode's epc, cause and tval.
void state_read_last_trap(struct state *state, unsigned hart);

// The satp by which loads and stores are translated: zero if they are not.
uint64_t state_data_satp(const struct state *state);

static inline bool state_may_trap_to(const struct state *state, uint64_t pc) {
  return pc - state->machine.base <= state->machine.reach || pc - state->supervisor.base <= state->supervisor.reach;
}
