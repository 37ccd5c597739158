#include "records.h"

#include "channel.h"
#include "ram.h"

static uint64_t *begin(uint64_t type, uint64_t operand) {
  *channel_cursor = type | operand << OPERAND_SHIFT;
  return channel_cursor + 1;
}

void record_page(uint64_t pc) {
  static uint64_t recorded;
  if (same_page(pc, recorded))
    return;
  uint64_t *word = begin(RECORD_PAGE, 0);
  *word++ = recorded = pc & -PAGE_BYTES;
  channel_commit(word);
}

void record_step(struct hart *hart, uint64_t outcome) {
  enum { RD = (ALL_REGISTERS - 1) << OPERAND_SHIFT };
  const struct instruction *instruction = hart->last.instruction;
  record_page(hart->last.pc);
  uint64_t *word = channel_cursor;
  if (outcome == STEP_TRAPPED) {
    *word++ = (instruction->header & ~(uint64_t)RD) | outcome;
    channel_commit(word);
    return;
  }
  bool has_fcsr = instruction->traits & COMPUTES_FLOAT;
  uint64_t result = outcome ? 0 : cpu_register(hart->id, instruction->rd);
  if (hart->loads_from_device)
    hart->loaded = low_bytes(result, 1 << (hart->access >> STEP_SIZE_SHIFT & 3));
  *word++ = instruction->header | hart->access | outcome | (has_fcsr ? HAS_FLOATS : 0);
  if (instruction->rd)
    *word++ = result;
  if (hart->access)
    word = write_access(word, hart);
  if (has_fcsr)
    *word++ = cpu_fcsr(hart->id);
  channel_commit(word);
}

COLD void record_unusual_step(uint64_t outcome) {
  record_step(&running, outcome);
  if (running.retries && outcome != STEP_TRAPPED)
    record_walk(running.state.satp, running.retried_address);
  running.retries = false;
  running.recorded = running.unusual = true;
  attend_to_next();
}

static void write_state(uint64_t type, unsigned hart, uint64_t pc, const struct state *state) {
  uint64_t *word = begin(type | (state->has_floats ? HAS_FLOATS : 0), state->privilege);
  *word++ = pc;
  for (unsigned i = 1; i < (state->has_floats ? ALL_REGISTERS : FIRST_FLOAT); i++)
    *word++ = cpu_register(hart, i);
  *word++ = state->present;
  for (uint64_t rest = state->present; rest; rest &= rest - 1)
    *word++ = state->csrs[__builtin_ctzll(rest)];
  channel_commit(word);
}

void record_state(unsigned hart, uint64_t pc, const struct state *state) {
  write_state(RECORD_STATE, hart, pc, state);
}

void record_trap(const struct trap *trap) {
  uint64_t *word = begin(RECORD_TRAP, 0);
  *word++ = trap->cause;
  *word++ = trap->epc;
  *word++ = trap->tval;
  channel_commit(word);
}

void record_walk(uint64_t satp, uint64_t address) {
  struct walk walk = ram_walk(satp, address);
  uint64_t *word = begin(RECORD_WALK, walk.levels);
  *word++ = satp;
  *word++ = address;
  for (unsigned i = 0; i < walk.levels; i++)
    *word++ = walk.ptes[i];
  channel_commit(word);
}

void record_hart(unsigned hart) { channel_commit(begin(RECORD_HART, hart)); }

void record_prefetch(uint64_t satp, uint64_t address) {
  if (!ram_is_marked_accessed(satp, address))
    return;
  uint64_t *word = begin(RECORD_PREFETCH, 0);
  *word++ = address;
  channel_commit(word);
}

void record_hold(enum hold_reason reason, unsigned hart, uint64_t pc, const struct state *state) {
  write_state(RECORD_HOLD | reason << HOLD_SHIFT, hart, pc, state);
}

void record_disk_hold(void) { channel_commit(begin(RECORD_HOLD | HOLD_DISK << HOLD_SHIFT, 0)); }
