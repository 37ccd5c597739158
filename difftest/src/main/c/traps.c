#include "traps.h"

enum cause {
  FETCH_ACCESS_FAULT = 1, ILLEGAL_INSTRUCTION = 2, FETCH_PAGE_FAULT = 12, LOAD_PAGE_FAULT = 13, STORE_PAGE_FAULT = 15,
};

bool trap_is_interrupt(const struct trap *trap) { return (int64_t)trap->cause < 0; }

bool trap_is_page_fault(const struct trap *trap) {
  return trap->cause == FETCH_PAGE_FAULT || trap->cause == LOAD_PAGE_FAULT || trap->cause == STORE_PAGE_FAULT;
}

static bool is_fetch_fault(const struct trap *trap) {
  return trap->cause == FETCH_ACCESS_FAULT || trap->cause == FETCH_PAGE_FAULT;
}

bool trap_aborted(const struct trap *trap, const struct path *last) {
  // mret reports missing PMP rules as a fetch fault, at its own address and before it leaves machine mode.
  bool in_fetch = is_fetch_fault(trap) && !((last->instruction->traits & IS_MRET) && trap->from == MACHINE);
  return !trap_is_interrupt(trap) && !in_fetch && trap->epc == last->pc;
}

// The fields xIE, xPIE and xPP of mstatus.
static bool is_enabled(uint64_t mstatus, enum privilege mode) { return mstatus >> mode & 1; }
static bool was_enabled(uint64_t mstatus, enum privilege mode) { return mstatus >> (4 + mode) & 1; }
static enum privilege came_from(uint64_t mstatus, enum privilege mode) {
  return mode == MACHINE ? mstatus >> MPP_SHIFT & 3 : mstatus >> SPP_SHIFT & 1;
}

static const struct handler *handler_of(const struct state *state, enum privilege mode) {
  return mode == MACHINE ? &state->machine : &state->supervisor;
}

static struct trap latest(const struct state *state, enum privilege mode) {
  const struct handler *handler = handler_of(state, mode);
  return (struct trap){handler->cause, handler->epc, handler->tval, came_from(state->mstatus, mode)};
}

// More than fit are a handler that cannot be fetched, whose faults all leave the same state.
static void add(struct traps *traps, struct trap trap) {
  traps->count += traps->count < MOST_TRAPS;
  traps->each[traps->count - 1] = trap;
}

void traps_note(struct traps *traps, const struct state *state) { add(traps, latest(state, state->privilege)); }

static uint64_t entry_point(const struct handler *handler) {
  bool vectored = (handler->tvec & VECTORED) && (int64_t)handler->cause < 0;
  return handler->base + (vectored ? 4 * handler->cause : 0);
}

static bool writes(const struct instruction *instruction, unsigned csr) {
  return (instruction->traits & WRITES_CSR) && instruction->csr == csr;
}

static bool writes_status(const struct instruction *instruction, enum privilege mode) {
  return writes(instruction, MSTATUS) || (mode == SUPERVISOR && writes(instruction, SSTATUS));
}

static enum privilege privilege_if_completed(const struct passage *passage) {
  unsigned traits = passage->last->instruction->traits;
  if (!(traits & (IS_MRET | IS_SRET)))
    return passage->before->privilege;
  return came_from(passage->before->mstatus, traits & IS_MRET ? MACHINE : SUPERVISOR);
}

static bool is_enabled_if_completed(const struct passage *passage, enum privilege mode) {
  const struct instruction *instruction = passage->last->instruction;
  uint64_t mstatus = passage->before->mstatus;
  if (instruction->traits & (mode == MACHINE ? IS_MRET : IS_SRET))
    return was_enabled(mstatus, mode);
  if (writes_status(instruction, mode))
    mstatus = instruction_csr_result(instruction, mstatus, passage->csr_operand);
  return is_enabled(mstatus, mode);
}

// Whether the mode's trap CSRs have changed in a way that the instruction does not explain.
static bool has_new_marks(const struct passage *passage, enum privilege mode) {
  const struct instruction *instruction = passage->last->instruction;
  const struct handler *old = handler_of(passage->before, mode), *new = handler_of(passage->now, mode);
  uint64_t old_status = passage->before->mstatus, new_status = passage->now->mstatus;
  bool status_changed = came_from(old_status, mode) != came_from(new_status, mode) ||
                        was_enabled(old_status, mode) != was_enabled(new_status, mode) ||
                        is_enabled(old_status, mode) != is_enabled(new_status, mode);
  return (status_changed && !writes_status(instruction, mode)) ||
         (new->epc != old->epc && !writes(instruction, mode == MACHINE ? MEPC : SEPC)) ||
         (new->cause != old->cause && !writes(instruction, mode == MACHINE ? MCAUSE : SCAUSE)) ||
         (new->tval != old->tval && !writes(instruction, mode == MACHINE ? MTVAL : STVAL));
}

// The CSRs already told of a trap at this instruction, so another would leave no mark.
static bool traps_again(const struct passage *passage, const struct trap *trap) {
  unsigned traits = passage->last->instruction->traits;
  if (traits & ACCESSES_MEMORY)
    return !passage->accessed;
  if (traits & COMPUTES_FLOAT)
    return !(passage->before->mstatus & MSTATUS_FS);
  bool is_illegal = trap->cause == ILLEGAL_INSTRUCTION && trap->tval == passage->last->instruction->bits;
  return is_illegal || (traits & (ALWAYS_TRAPS | IS_MRET | IS_SRET));
}

// Whether it was by a trap that the hart came to `pc` in this mode.
static bool has_entered(const struct passage *passage, enum privilege mode, uint64_t pc) {
  const struct path *last = passage->last;
  uint64_t mstatus = passage->now->mstatus;
  if (pc != entry_point(handler_of(passage->now, mode)))
    return false;
  if (pc != last->next && pc != last->jump)
    return true;

  // The handler is also where the instruction leads, so only the state can tell.
  if (is_enabled(mstatus, mode))
    return false;
  if (privilege_if_completed(passage) != mode || is_enabled_if_completed(passage, mode))
    return true;

  // That rules an interrupt out. Left are the instruction's own exception, and a fault on a branch's other way.
  struct trap trap = latest(passage->now, mode);
  if (trap.from != passage->before->privilege ||
      was_enabled(mstatus, mode) != is_enabled(passage->before->mstatus, mode))
    return false;
  if (trap_aborted(&trap, last))
    return has_new_marks(passage, mode) || traps_again(passage, &trap);
  return is_fetch_fault(&trap) && has_new_marks(passage, mode);
}

struct traps traps_infer(const struct passage *passage) {
  const struct state *now = passage->now;
  struct traps traps = {0};
  if (now->privilege == USER || !has_entered(passage, now->privilege, passage->pc))
    return traps;
  struct trap newest = latest(now, now->privilege);
  if (now->privilege == MACHINE && newest.from == SUPERVISOR && !trap_aborted(&newest, passage->last) &&
      has_entered(passage, SUPERVISOR, newest.epc))
    add(&traps, latest(now, SUPERVISOR));
  add(&traps, newest);
  return traps;
}
