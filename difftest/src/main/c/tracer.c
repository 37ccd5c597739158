#include "tracer.h"

#include <pthread.h>
#include <stdlib.h>

#include "access.h"
#include "channel.h"
#include "direction.h"
#include "hart.h"
#include "hold.h"
#include "ram.h"
#include "records.h"

enum { FAULT_SLOTS = 251 };

// QEMU's own turns last a whole tick of xv6's timer. A hart that waits that long between setting
// its first timer and leaving machine mode is interrupted there, which kernels up to 2023 do not
// survive. Where the CPU is not open, the JVM gives QEMU a timer to the same end.
enum { TURN_INSTRUCTIONS = 1 << 16 };

bool tracer_is_told_of_traps;

static struct hart resting[MAX_HARTS];
static pthread_t harts_thread;

// Page faults whose instruction has not run again yet, by address space.
static struct fault {
  uint64_t satp, epc, address;
} faults[FAULT_SLOTS];

// Counts of instructions begun.
static uint64_t checkpoint_due, turn_end;

void tracer_trap_taken(unsigned id) {
  struct hart *hart = id == running.id ? &running : &resting[id];
  struct state state;
  state_read_last_trap(&state, id);
  traps_note(&hart->reported, &state);
  hart->unusual = true;
  attend_to_next();
}

static bool has_finished_access(void) {
  return running.access & (running.last.instruction->traits & LOADS_AND_THEN_STORES ? STEP_STORES : ~0ull);
}

static struct traps traps_since(const struct state *before, uint64_t pc) {
  if (tracer_is_told_of_traps)
    return running.reported;
  return traps_infer(
      &(struct passage){before, &running.state, &running.last, running.csr_operand, has_finished_access(), pc});
}

static void record_traps(const struct traps *traps) {
  uint64_t satp = running.state.satp;
  for (const struct trap *trap = traps->each; trap < traps->each + traps->count; trap++) {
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
    struct traps traps = traps_since(&before, pc);
    running.reported.count = 0;
    if (!running.recorded)
      record_unusual_step(traps.count > 0 && trap_aborted(&traps.each[0], &running.last) ? STEP_TRAPPED : 0);
    record_traps(&traps);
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
  if (!running.recorded && has_finished_access())
    record_unusual_step(cpu_has_register_api ? STEP_NO_RESULT : 0);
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
  shared->can_direct = cpu_is_open && internals_can_stop_harts();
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
  turn_end = shared->harts > 1 && cpu_is_open ? begun - 1 + TURN_INSTRUCTIONS : UINT64_MAX;
  access_forget_pages();
  record_hart(id);
}

// QEMU abandons a device access to run it again, and an interrupt raised in between would go
// unseen. So neither a hold, in which interrupts are raised, nor a turn ends just before an access.
static void keep_appointments(const struct instruction *instruction, uint64_t pc) {
  if (instruction->traits & ACCESSES_MEMORY)
    return;
  if (begun > checkpoint_due || (instruction->traits & IS_WFI)) {
    bool is_checkpoint = begun >= checkpoint_due;
    checkpoint_due = is_checkpoint ? begun + shared->checkpoint_interval : checkpoint_due;
    hold_before(is_checkpoint ? HOLD_CHECKPOINT : HOLD_IDLE, pc);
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
  return (pc == running.last.next || pc == running.last.jump) && !state_may_trap_to(&running.state, pc);
}

static COLD void go_slowly(unsigned id, const struct instruction *instruction) {
  unsigned traits = instruction->traits;
  if (running.id == MAX_HARTS)
    start();
  // Harts take turns, and traps arrive, only between blocks.
  if (traits & STARTS_BLOCK) {
    id = cpu_relocates ? cpu_running_hart(id) : id;
    if (id != running.id)
      switch_to(id);
    running.relocation = cpu_relocates ? cpu_pc(id) - instruction->pc : 0;
  }
  uint64_t pc = instruction->pc + running.relocation;
  if (running.unusual || ((traits & STARTS_BLOCK) && !is_expected(pc)))
    arrive(pc);
  else
    record_step(&running, 0);
  if (is_directed())
    direction_ask(instruction, pc);
  keep_appointments(instruction, pc);
  if (is_directed())
    direction_obey();
  record_page(pc);

  begin(instruction, pc, traits & JUMPS_BY_REGISTER);
  running.recorded = running.loads_from_device = false;
  running.unusual |= traits & CHANGES_STATE;
  if (traits & WRITES_CSR)
    running.csr_operand = cpu_register(running.id, instruction->rs1);
  if (traits & (IS_MRET | IS_SRET))
    running.last.next = running.last.jump = traits & IS_MRET ? running.state.machine.epc : running.state.supervisor.epc;
  if (traits & IS_SFENCE)
    access_forget_pages();
  bool next_is_slow = running.unusual || (traits & IS_FLOAT) || !cpu_is_open || is_directed();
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
    if (unlikely((relocates ? cpu_running_hart(id) : id) != running.id))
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
  if (cpu_relocates)
    return jumps ? before_jump_first : before_first;
  return jumps ? before_jump_alone : before_alone;
}
