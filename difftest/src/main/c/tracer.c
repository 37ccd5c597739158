#include "tracer.h"

#include <pthread.h>
#include <stdlib.h>

#include "access.h"
#include "channel.h"
#include "hart.h"
#include "ram.h"
#include "records.h"

enum { FAULT_SLOTS = 251 };

// QEMU's own turns last a whole tick of xv6's timer. A hart that waits that long between setting
// its first timer and leaving machine mode is interrupted there, which kernels up to 2023 do not
// survive.
enum { TURN_INSTRUCTIONS = 1 << 16 };

struct hart running = {.id = MAX_HARTS};

static struct hart resting[MAX_HARTS];
static pthread_t harts_thread;

// Page faults whose instruction has not run again yet, by address space.
static struct fault {
  uint64_t satp, epc, address;
} faults[FAULT_SLOTS];

// Counts of instructions begun. One that goes past `attention` takes the slow way.
static uint64_t attention, checkpoint_due, turn_end;

void tracer_attend(void) { attention = 0; }

static COLD void finish_step(uint64_t outcome) {
  record_step(&running, outcome);
  if (running.retries && outcome != STEP_TRAPPED)
    record_walk(running.state.satp, running.retried_address);
  running.retries = false;
  running.recorded = running.unusual = true;
  tracer_attend();
}

static void record_traps(const struct trap *traps, unsigned count) {
  uint64_t satp = running.state.satp;
  for (const struct trap *trap = traps; trap < traps + count; trap++) {
    if (trap_is_interrupt(trap) && !same_page(trap->epc, running.last.pc))
      record_prefetch(satp, trap->epc);
    record_trap(trap);
    if (trap_is_page_fault(trap)) {
      record_walk(satp, trap->tval);
      faults[satp % FAULT_SLOTS] = (struct fault){satp, trap->epc, trap->tval};
    }
  }
}

static void notice_retry(uint64_t pc) {
  struct fault *fault = &faults[running.state.satp % FAULT_SLOTS];
  running.retries = is_paging(fault->satp) && fault->satp == running.state.satp && fault->epc == pc;
  if (running.retries) {
    running.retried_address = fault->address;
    fault->satp = 0;
  }
}

// The way to an instruction after a trap, a change of state or a pause.
static void arrive(uint64_t pc) {
  const struct instruction *last = running.last.instruction;
  if (!last) {
    state_read(&running.state, running.id, ALL_CSRS);
  } else {
    struct state before = running.state;
    state_read(&running.state, running.id, last->traits & WRITES_CSR ? last->csr : ONLY_TRAP_CSRS);
    struct trap traps[2];
    unsigned count = state_find_traps(&before, &running.last, &running.state, pc, traps);
    if (!running.recorded)
      finish_step(count > 0 && trap_aborted(&traps[0], &running.last) ? STEP_TRAPPED : 0);
    record_traps(traps, count);
    if (state_data_satp(&before) != state_data_satp(&running.state))
      access_forget_pages();
  }
  record_state(running.id, pc, &running.state);
  notice_retry(pc);
  running.unusual = running.retries;
}

// An access that is done must be recorded before any by another hart. Anything else that a hart
// has begun concerns it alone, and waits until it runs again and the outcome can be read.
static void pause_hart(void) {
  const struct path *last = &running.last;
  uint64_t final_access = last->instruction->traits & LOADS_AND_THEN_STORES ? STEP_STORES : ~0ull;
  if (!running.recorded && (running.access & final_access))
    finish_step(cpu_has_register_api ? STEP_NO_RESULT : 0);
  if (!running.recorded)
    record_prefetch(running.state.satp, last->pc);
  if (!same_page(last->next, last->pc))
    record_prefetch(running.state.satp, last->next);
  if (!same_page(last->jump, last->pc) && last->jump != last->next)
    record_prefetch(running.state.satp, last->jump);
  resting[running.id] = running;
}

static void at_exit(void) {
  if (pthread_equal(pthread_self(), harts_thread))
    access_at_exit();
}

static void start(void) {
  cpu_start();
  harts_thread = pthread_self();
  atexit(at_exit);
}

static void switch_to(unsigned id) {
  if (running.id != MAX_HARTS)
    pause_hart();
  running = resting[id];
  running.id = id;
  running.x = cpu_innards[id].x;
  running.unusual = true;
  turn_end = shared->harts > 1 ? begun - 1 + TURN_INSTRUCTIONS : UINT64_MAX;
  access_forget_pages();
  record_hart(id);
}

static void hold(enum hold_reason reason, uint64_t pc) {
  state_read(&running.state, running.id, ALL_CSRS);
  hold_with_state(reason, running.id, pc, &running.state);
}

void tracer_hold_after_store(enum hold_reason reason) {
  bool has_result = running.last.instruction->rd != 0;
  if (reason == HOLD_DISK) {
    finish_step(has_result ? STEP_NO_RESULT : 0);
    hold_for_disk();
  } else if (!has_result) {
    finish_step(0);
    hold(reason, running.last.next);
  }
}

// QEMU abandons a device access to run it again, and an interrupt raised in between would go
// unseen. So neither a hold, in which interrupts are raised, nor a turn ends just before an access.
static void keep_appointments(const struct instruction *instruction, uint64_t pc) {
  if (instruction->traits & ACCESSES_MEMORY)
    return;
  if (begun > checkpoint_due || (instruction->traits & IS_WFI)) {
    bool is_checkpoint = begun >= checkpoint_due;
    checkpoint_due = is_checkpoint ? begun + shared->checkpoint_interval : checkpoint_due;
    hold(is_checkpoint ? HOLD_CHECKPOINT : HOLD_IDLE, pc);
  }
  if (begun > turn_end) {
    turn_end = begun + TURN_INSTRUCTIONS;
    internals_end_turn(running.id);
  }
}

INLINE void begin(const struct instruction *instruction, uint64_t pc, bool jumps_by_register) {
  running.last = (struct path){instruction, pc, pc + instruction->next, pc + instruction->jump};
  running.access = 0;
  if (jumps_by_register)
    running.last.next = running.last.jump = (cpu_register(running.id, instruction->rs1) + instruction->jump) & ~1ull;
}

// Whether a hart has come to `pc` as its last instruction said it might, and so by no trap.
INLINE bool is_expected(uint64_t pc) {
  return (pc == running.last.next || pc == running.last.jump) && pc != (running.state.machine.tvec & ~3ull) &&
         pc != (running.state.supervisor.tvec & ~3ull);
}

static COLD void go_slowly(unsigned id, const struct instruction *instruction) {
  unsigned traits = instruction->traits;
  if (running.id == MAX_HARTS)
    start();
  // Harts take turns, and traps arrive, only between blocks.
  if (traits & STARTS_BLOCK) {
    id = cpu_has_register_api ? cpu_running_hart() : id;
    if (id != running.id)
      switch_to(id);
    running.relocation = cpu_has_register_api ? cpu_pc(id) - instruction->pc : 0;
  }
  uint64_t pc = instruction->pc + running.relocation;
  if (running.unusual || ((traits & STARTS_BLOCK) && !is_expected(pc)))
    arrive(pc);
  else
    record_step(&running, 0);
  keep_appointments(instruction, pc);
  record_page(pc);

  begin(instruction, pc, traits & JUMPS_BY_REGISTER);
  running.recorded = running.loads_from_device = false;
  running.unusual |= traits & CHANGES_STATE;
  if (traits & (IS_MRET | IS_SRET))
    running.last.next = running.last.jump = traits & IS_MRET ? running.state.machine.epc : running.state.supervisor.epc;
  if (traits & IS_SFENCE)
    access_forget_pages();
  bool next_is_slow = running.unusual || (traits & IS_FLOAT) || !cpu_is_open;
  attention = next_is_slow ? 0 : checkpoint_due < turn_end ? checkpoint_due : turn_end;
}

static void before_rare(unsigned id, void *instruction) {
  begun++;
  go_slowly(id, instruction);
}

// The constant arguments leave each of the callbacks below only the checks that it needs.
INLINE void before_common(unsigned id, const struct instruction *instruction, bool starts_block, bool relocates,
                          bool jumps_by_register) {
  if (unlikely(++begun > attention))
    return go_slowly(id, instruction);
  uint64_t pc = instruction->pc + (relocates ? running.relocation : 0);
  if (starts_block) {
    if (unlikely((relocates ? cpu_running_hart() : id) != running.id))
      return go_slowly(id, instruction);
    if (relocates)
      running.relocation = (pc = *cpu_innards[running.id].pc) - instruction->pc;
    if (unlikely(!is_expected(pc) || !same_page(pc, running.last.pc)))
      return go_slowly(id, instruction);
  }
  uint64_t *end = write_common_step(&running);
  begin(instruction, pc, jumps_by_register);
  channel_commit(end);
}

static void before_alone(unsigned id, void *it) { before_common(id, it, true, false, false); }
static void before_jump_alone(unsigned id, void *it) { before_common(id, it, true, false, true); }
static void before_first(unsigned id, void *it) { before_common(id, it, true, true, false); }
static void before_jump_first(unsigned id, void *it) { before_common(id, it, true, true, true); }
static void before_later(unsigned id, void *it) { before_common(id, it, false, true, false); }
static void before_jump_later(unsigned id, void *it) { before_common(id, it, false, true, true); }

tracer_callback *tracer_callback_for(const struct instruction *instruction) {
  bool jumps = instruction->traits & JUMPS_BY_REGISTER;
  if (instruction->traits & (CHANGES_STATE | IS_WFI | IS_SFENCE | IS_FLOAT))
    return before_rare;
  if (!(instruction->traits & STARTS_BLOCK))
    return jumps ? before_jump_later : before_later;
  if (cpu_has_register_api)
    return jumps ? before_jump_first : before_first;
  return jumps ? before_jump_alone : before_alone;
}
