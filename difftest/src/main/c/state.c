#include "state.h"

#include "channel.h"

enum { LAST_INTERRUPT = 63 };

static void set_tvec(struct handler *handler, uint64_t tvec) {
  handler->tvec = tvec;
  handler->base = tvec & ~3ull;
  handler->reach = tvec & VECTORED ? 4 * LAST_INTERRUPT : 0;
}

static void remember(struct state *state, unsigned number, uint64_t value) {
  switch (number) {
  case MSTATUS: state->mstatus = value; break;
  case SATP: state->satp = value; break;
  case MTVEC: set_tvec(&state->machine, value); break;
  case MEPC: state->machine.epc = value; break;
  case MCAUSE: state->machine.cause = value; break;
  case MTVAL: state->machine.tval = value; break;
  case STVEC: set_tvec(&state->supervisor, value); break;
  case SEPC: state->supervisor.epc = value; break;
  case SCAUSE: state->supervisor.cause = value; break;
  case STVAL: state->supervisor.tval = value; break;
  }
}

void state_read(struct state *state, unsigned hart, int also) {
  state->privilege = cpu_privilege(hart);
  state->present = 0;
  for (unsigned i = 0; i < shared->csr_count; i++) {
    const struct csr_entry *csr = &shared->csrs[i];
    bool asked = also == ALL_CSRS || also == (int)csr->number;
    bool wanted = csr->use == IN_EVERY_STATE || (asked && csr->use != NEVER_READ);
    if (wanted && cpu_csr(hart, i, &state->csrs[i])) {
      state->present |= 1ull << i;
      remember(state, csr->number, state->csrs[i]);
    }
  }
  state->has_floats = also == ALL_CSRS || (state->mstatus & MSTATUS_FS);
}

void state_read_last_trap(struct state *state, unsigned hart) {
  state->privilege = cpu_privilege(hart);
  unsigned epc = state->privilege == MACHINE ? MEPC : SEPC, tval = state->privilege == MACHINE ? MTVAL : STVAL;
  for (unsigned i = 0; i < shared->csr_count; i++) {
    unsigned number = shared->csrs[i].number;
    bool wanted = number == MSTATUS || (number >= epc && number <= tval);
    if (wanted && cpu_csr(hart, i, &state->csrs[i]))
      remember(state, number, state->csrs[i]);
  }
}

uint64_t state_data_satp(const struct state *state) {
  bool borrows = (state->mstatus & MSTATUS_MPRV) && (state->mstatus >> MPP_SHIFT & 3) != MACHINE;
  return state->privilege != MACHINE || borrows ? state->satp : 0;
}
