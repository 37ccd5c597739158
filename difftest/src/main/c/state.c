#include "state.h"

#include "channel.h"

enum {
  STVEC = 0x105, SEPC = 0x141, SCAUSE = 0x142, STVAL = 0x143, SATP = 0x180,
  MSTATUS = 0x300, MTVEC = 0x305, MEPC = 0x341, MCAUSE = 0x342, MTVAL = 0x343,
};
enum { FETCH_ACCESS_FAULT = 1, FETCH_PAGE_FAULT = 12, LOAD_PAGE_FAULT = 13, STORE_PAGE_FAULT = 15 };
enum { MPP_SHIFT = 11, MSTATUS_FS = 3 << 13, MSTATUS_MPRV = 1 << 17, VECTORED = 1 };

static void remember(struct state *state, unsigned number, uint64_t value) {
  switch (number) {
  case MSTATUS: state->mstatus = value; break;
  case SATP: state->satp = value; break;
  case MTVEC: state->machine.tvec = value; break;
  case MEPC: state->machine.epc = value; break;
  case MCAUSE: state->machine.cause = value; break;
  case MTVAL: state->machine.tval = value; break;
  case STVEC: state->supervisor.tvec = value; break;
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

uint64_t state_data_satp(const struct state *state) {
  bool borrows = (state->mstatus & MSTATUS_MPRV) && (state->mstatus >> MPP_SHIFT & 3) != MACHINE;
  return state->privilege != MACHINE || borrows ? state->satp : 0;
}

bool trap_is_interrupt(const struct trap *trap) { return (int64_t)trap->cause < 0; }

bool trap_is_page_fault(const struct trap *trap) {
  return trap->cause == FETCH_PAGE_FAULT || trap->cause == LOAD_PAGE_FAULT ||
         trap->cause == STORE_PAGE_FAULT;
}

bool trap_aborted(const struct trap *trap, const struct path *last) {
  // mret reports missing PMP rules as a fetch fault, at its own address.
  bool in_fetch = (trap->cause == FETCH_ACCESS_FAULT || trap->cause == FETCH_PAGE_FAULT) &&
                  !(last->instruction->traits & IS_MRET);
  return !trap_is_interrupt(trap) && !in_fetch && trap->epc == last->pc;
}

static struct trap latest(const struct handler *handler) {
  return (struct trap){handler->cause, handler->epc, handler->tval};
}

static uint64_t entry_point(const struct handler *handler) {
  bool vectored = (handler->tvec & VECTORED) && (int64_t)handler->cause < 0;
  return (handler->tvec & ~3ull) + (vectored ? 4 * handler->cause : 0);
}

static bool leads_to(const struct path *last, uint64_t pc) {
  return pc == last->next || pc == last->jump;
}

// The handler is also where the instruction leads, as in a test that skips what may trap. Only the
// marks that a trap leaves tell the two apart.
static bool left_marks(const struct state *before, const struct path *last, const struct state *now,
                       uint64_t pc) {
  const struct handler *old = now->privilege == MACHINE ? &before->machine : &before->supervisor;
  const struct handler *new = now->privilege == MACHINE ? &now->machine : &now->supervisor;
  bool changed = new->epc != old->epc || new->cause != old->cause ||
                 now->privilege > before->privilege ||
                 (now->mstatus != before->mstatus && !(last->instruction->traits & CHANGES_STATE));
  return changed && new->epc == ((int64_t)new->cause < 0 ? pc : last->pc);
}

unsigned state_find_traps(const struct state *before, const struct path *last,
                          const struct state *now, uint64_t pc, struct trap traps[2]) {
  const struct handler *handler = now->privilege == MACHINE ? &now->machine : &now->supervisor;
  if (now->privilege == USER || pc != entry_point(handler))
    return 0;
  if (leads_to(last, pc) && !left_marks(before, last, now, pc))
    return 0;
  struct trap newest = latest(handler);
  unsigned count = 0;
  if (now->privilege == MACHINE && (now->mstatus >> MPP_SHIFT & 3) == SUPERVISOR &&
      newest.epc == entry_point(&now->supervisor) && !leads_to(last, newest.epc) &&
      !trap_aborted(&newest, last))
    traps[count++] = latest(&now->supervisor);
  traps[count++] = newest;
  return count;
}
