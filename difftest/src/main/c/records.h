// Writes each kind of record.
#pragma once

#include "channel.h"
#include "hart.h"

INLINE uint64_t *write_access(uint64_t *word, const struct hart *hart) {
  *word++ = hart->address;
  *word++ = hart->physical;
  if (hart->access & STEP_LOADS)
    *word++ = hart->loaded;
  if (hart->access & STEP_STORES)
    *word++ = hart->stored;
  return word;
}

// The last instruction of an open hart, which has completed, is no floating-point one and lies in
// the page last recorded. Gives the end of the record, for the caller to commit.
INLINE uint64_t *write_common_step(const struct hart *hart) {
  const struct instruction *instruction = hart->last.instruction;
  uint64_t *word = channel_cursor;
  word[0] = instruction->header | hart->access;
  word[1] = hart->x[instruction->rd];
  word += instruction->rd ? 2 : 1;
  return hart->access ? write_access(word, hart) : word;
}

// Any last instruction. The outcome is zero, STEP_TRAPPED or STEP_NO_RESULT.
void record_step(struct hart *hart, uint64_t outcome);

// The same for the running hart, whose next instruction must then be preceded by a state.
void record_unusual_step(uint64_t outcome);

void record_page(uint64_t pc);

void record_state(unsigned hart, uint64_t pc, const struct state *state);
void record_trap(const struct trap *trap);
void record_walk(uint64_t satp, uint64_t address);
void record_hart(unsigned hart);

// QEMU may look a jump's target up, which marks its page accessed, and then take an interrupt or
// turn to another hart instead of running it. This records an address to which that may have happened.
void record_prefetch(uint64_t satp, uint64_t address);

void record_hold(enum hold_reason reason, unsigned hart, uint64_t pc, const struct state *state);
void record_disk_hold(void);
