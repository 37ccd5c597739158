#include "tracer.h"

#include "channel.h"
#include "qemu_api.h"
#include "ram.h"
#include "records.h"

#define unlikely(condition) __builtin_expect(!!(condition), 0)
#define COLD __attribute__((noinline))

enum { FAULT_SLOTS = 251 };

// QEMU's own turns last a whole tick of xv6's timer. A hart that waits that long between setting
// its first timer and leaving machine mode is interrupted there, which kernels up to 2023 do not
// survive.
enum { TURN_INSTRUCTIONS = 1 << 16 };

struct hart {
  unsigned id;
  struct path last;
  uint64_t relocation; // how far the running block lies from where it was translated
  bool unrecorded;     // the last instruction still needs its record
  bool unusual;        // the next instruction must take the slow way

  // The last instruction's memory access, in a step's header bits and words.
  uint64_t access, address, physical, loaded, stored;
  bool loads_from_device;

  bool retries; // the last instruction is the retry after a page fault at this address
  uint64_t retried_address;
  struct state state;
};

// Page faults whose instruction has not run again yet, by address space.
static struct fault {
  uint64_t satp, epc, address;
} faults[FAULT_SLOTS];

static struct hart harts[MAX_HARTS];
static struct hart nobody = {.id = MAX_HARTS};
static struct hart *running = &nobody;
static int64_t until_checkpoint, until_turn_ends;

static uint64_t low_bytes(uint64_t value, unsigned size) { return value & -1ull >> (64 - 8 * size); }

static bool same_page(uint64_t a, uint64_t b) { return (a ^ b) < PAGE_SIZE; }

static inline void record_step(struct hart *hart, uint64_t outcome) {
  const struct instruction *instruction = hart->last.instruction;
  uint64_t rd = outcome == STEP_TRAPPED ? 0 : instruction->rd;
  uint64_t access = outcome == STEP_TRAPPED ? 0 : hart->access;
  uint64_t result = outcome ? 0 : cpu_register(hart->id, rd);
  uint64_t *word = channel_cursor;
  *word++ = RECORD_STEP | rd << OPERAND_SHIFT | access | outcome |
            (uint64_t)instruction->bits << STEP_BITS_SHIFT;
  *word++ = hart->last.pc;
  *word++ = result;
  if (access) {
    if (unlikely(hart->loads_from_device))
      hart->loaded = low_bytes(result, 1 << (access >> STEP_SIZE_SHIFT & 3));
    *word++ = hart->address;
    *word++ = hart->physical;
    *word++ = access & STEP_LOADS ? hart->loaded : 0;
    *word++ = access & STEP_STORES ? hart->stored : 0;
  }
  channel_commit(word);
}

static COLD void finish_step(struct hart *hart, uint64_t outcome) {
  record_step(hart, outcome);
  if (hart->retries && outcome != STEP_TRAPPED)
    record_walk(hart->state.satp, hart->retried_address);
  hart->unrecorded = hart->retries = false;
  hart->unusual = true;
}

static void record_traps(struct hart *hart, const struct trap *traps, unsigned count) {
  uint64_t satp = hart->state.satp;
  for (const struct trap *trap = traps; trap < traps + count; trap++) {
    if (trap_is_interrupt(trap) && !same_page(trap->epc, hart->last.pc))
      record_prefetch(satp, trap->epc);
    record_trap(trap);
    if (trap_is_page_fault(trap)) {
      record_walk(satp, trap->tval);
      faults[satp % FAULT_SLOTS] = (struct fault){satp, trap->epc, trap->tval};
    }
  }
}

static void notice_retry(struct hart *hart, uint64_t pc) {
  struct fault *fault = &faults[hart->state.satp % FAULT_SLOTS];
  hart->retries = is_paging(fault->satp) && fault->satp == hart->state.satp && fault->epc == pc;
  if (hart->retries) {
    hart->retried_address = fault->address;
    fault->satp = 0;
  }
}

// The slow way from one instruction to the next: after a trap, a change of state or a pause.
static COLD void arrive(struct hart *hart, uint64_t pc) {
  const struct instruction *last = hart->last.instruction;
  if (!last) {
    cpu_started(hart->id);
    state_read(&hart->state, hart->id, ALL_CSRS);
  } else {
    struct state before = hart->state;
    state_read(&hart->state, hart->id, last->traits & WRITES_CSR ? last->csr : ONLY_TRAP_CSRS);
    struct trap traps[2];
    unsigned count = state_find_traps(&before, &hart->last, &hart->state, pc, traps);
    if (hart->unrecorded)
      finish_step(hart, count > 0 && trap_aborted(&traps[0], &hart->last) ? STEP_TRAPPED : 0);
    record_traps(hart, traps, count);
  }
  record_state(hart->id, pc, &hart->state);
  notice_retry(hart, pc);
  hart->unusual = hart->retries;
}

// An access that is done must be recorded before any by another hart. Anything else that a hart
// has begun concerns it alone, and waits until it runs again and the outcome can be read.
static COLD void pause_hart(struct hart *hart) {
  const struct path *last = &hart->last;
  uint64_t final_access = last->instruction->traits & LOADS_AND_THEN_STORES ? STEP_STORES : ~0ull;
  if (hart->unrecorded && (hart->access & final_access))
    finish_step(hart, cpu_has_register_api ? STEP_NO_RESULT : 0);
  if (hart->unrecorded)
    record_prefetch(hart->state.satp, last->pc);
  if (!same_page(last->next, last->pc))
    record_prefetch(hart->state.satp, last->next);
  if (!same_page(last->jump, last->pc) && last->jump != last->next)
    record_prefetch(hart->state.satp, last->jump);
}

static COLD void switch_to(unsigned id) {
  if (running != &nobody)
    pause_hart(running);
  running = &harts[id];
  running->id = id;
  running->unusual = true;
  until_turn_ends = shared->harts > 1 ? TURN_INSTRUCTIONS : INT64_MAX;
  record_hart(id);
}

// QEMU abandons a device access to run it again, and an interrupt raised in between would go
// unseen. So a hold, in which interrupts are raised, never comes just before an access.
static COLD void hold(struct hart *hart, const struct instruction *instruction, uint64_t pc) {
  if (instruction->traits & ACCESSES_MEMORY)
    return;
  bool is_checkpoint = until_checkpoint <= 0;
  if (is_checkpoint)
    until_checkpoint = shared->checkpoint_interval;
  state_read(&hart->state, hart->id, ALL_CSRS);
  hold_with_state(is_checkpoint ? HOLD_CHECKPOINT : HOLD_IDLE, hart->id, pc, &hart->state);
}

static void begin(struct hart *hart, const struct instruction *instruction, uint64_t pc) {
  struct path *last = &hart->last;
  *last = (struct path){instruction, pc, pc + instruction->next, pc + instruction->jump};
  hart->access = 0;
  hart->unrecorded = true;
  if (instruction->traits & JUMPS_BY_REGISTER)
    last->next = last->jump = (cpu_register(hart->id, instruction->rs1) + instruction->jump) & ~1ull;
  if (unlikely(instruction->traits & CHANGES_STATE)) {
    hart->unusual = true;
    if (instruction->traits & (IS_MRET | IS_SRET))
      last->next = last->jump =
          instruction->traits & IS_MRET ? hart->state.machine.epc : hart->state.supervisor.epc;
  }
}

static bool is_handler(const struct hart *hart, uint64_t pc) {
  return pc == (hart->state.machine.tvec & ~3ull) || pc == (hart->state.supervisor.tvec & ~3ull);
}

// Harts take turns only between blocks.
static void enter_block(unsigned id, const struct instruction *first) {
  if (cpu_has_register_api)
    id = cpu_running_hart();
  if (unlikely(id != running->id))
    switch_to(id);
  if (cpu_has_register_api)
    running->relocation = cpu_pc() - first->pc;
}

void tracer_before_instruction(unsigned id, void *data) {
  const struct instruction *instruction = data;
  if (instruction->traits & STARTS_BLOCK)
    enter_block(id, instruction);
  struct hart *hart = running;
  uint64_t pc = instruction->pc + hart->relocation;

  if (unlikely(hart->unusual || (pc != hart->last.next && pc != hart->last.jump) || is_handler(hart, pc)))
    arrive(hart, pc);
  else
    record_step(hart, 0);
  if (unlikely(--until_checkpoint < 0 || (instruction->traits & IS_WFI)))
    hold(hart, instruction, pc);
  if (unlikely(--until_turn_ends < 0) && !(instruction->traits & ACCESSES_MEMORY)) {
    until_turn_ends = TURN_INSTRUCTIONS;
    cpu_end_turn(hart->id);
  }
  begin(hart, instruction, pc);
}

static uint64_t physical_address(uint32_t access, uint64_t address) {
  struct qemu_hwaddr *place = qemu_plugin_get_hwaddr(access, address);
  if (unlikely(!place))
    give_up("QEMU's memory callback", "it gave no physical address");
  return qemu_plugin_hwaddr_phys_addr(place);
}

// The value of an access that lies outside RAM, or in two pages of it.
static COLD uint64_t scattered_value(struct hart *hart, uint32_t access, unsigned size, bool stores) {
  if (cpu_has_register_api)
    return low_bytes(qemu_plugin_mem_get_value(access).low, size);
  if (!ram_contains(hart->physical, 1)) {
    // QEMU 7.2 misplaces the ROM, which only machine mode reads, at its own address.
    if (!qemu_plugin_hwaddr_is_io(qemu_plugin_get_hwaddr(access, hart->address)))
      hart->physical = hart->address;
    hart->loads_from_device = !stores;
    return low_bytes(cpu_register(hart->id, hart->last.instruction->rs2), size);
  }
  uint64_t value = 0;
  for (unsigned i = 0; i < size; i++) {
    uint64_t physical = physical_address(access, hart->address + i);
    value |= (ram_contains(physical, 1) ? ram_read(physical, 1) : 0) << 8 * i;
  }
  return value;
}

void tracer_after_access(unsigned id, uint32_t access, uint64_t address, void *unused) {
  (void)id, (void)unused;
  struct hart *hart = running;
  uint64_t log2_size = qemu_plugin_mem_size_shift(access);
  unsigned size = 1 << log2_size;
  bool stores = qemu_plugin_mem_is_store(access);
  hart->access |= (stores ? STEP_STORES : STEP_LOADS) | log2_size << STEP_SIZE_SHIFT;
  hart->address = address;
  hart->physical = physical_address(access, address);
  hart->loads_from_device = false;

  bool is_plain = ram_contains(hart->physical, size) && same_page(address, address + size - 1);
  uint64_t value = is_plain ? ram_read(hart->physical, size) : scattered_value(hart, access, size, stores);
  *(stores ? &hart->stored : &hart->loaded) = value;

  if (unlikely(!is_plain && stores && hart->physical == shared->notify_address)) {
    finish_step(hart, hart->last.instruction->rd ? STEP_NO_RESULT : 0);
    hold_for_disk();
  }
}
