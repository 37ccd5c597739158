#include "internals.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "channel.h"
#include "qemu_api.h"

enum { REGISTERS = 32, PC = REGISTERS, SEARCH_WORDS = 8192 };
enum { MACHINE_MODE = 3, NO_EXCEPTION = -1, DUMP_FLOATS = 0x20000 };

static const uint64_t MARK = 0x74616e64656d0000;

static void *(*get_cpu)(int index);
static int (*gdb_read)(void *cpu, struct glib_array *into, int number);
static int (*gdb_write)(void *cpu, const void *from, int number);
static int (*debug_csr)(void *state, int number, uint64_t *old, uint64_t value, uint64_t mask);
static int (*mmu_index)(void *state, bool fetch);
static void (*leave_cpu)(void *cpu);
static void (*stop_running_cpu)(void);
static void (*resume_cpu)(void *cpu);
static const char *missing;

static void *needed(const char *name) {
  void *function = qemu_symbol(name);
  missing = function ? missing : name;
  return function;
}

const char *internals_open(void) {
  get_cpu = needed("qemu_get_cpu");
  gdb_read = needed("riscv_cpu_gdb_read_register");
  gdb_write = needed("riscv_cpu_gdb_write_register");
  debug_csr = needed("riscv_csrrw_debug");
  mmu_index = qemu_symbol("riscv_env_mmu_index");
  if (!mmu_index)
    mmu_index = needed("riscv_cpu_mmu_index");
  leave_cpu = needed("cpu_exit");
  stop_running_cpu = qemu_symbol("cpu_stop_current");
  resume_cpu = qemu_symbol("cpu_resume");
  return missing;
}

static uint64_t *search(void *cpu, const uint64_t *marks, size_t count) {
  for (uint64_t *word = cpu; word < (uint64_t *)cpu + SEARCH_WORDS; word++)
    if (memcmp(word, marks, count * sizeof *marks) == 0)
      return word;
  give_up("QEMU's CPU object", "the registers are not in it");
}

struct innards internals_find(unsigned hart) {
  enum { MIDELEG = 0x303, MHARTID = 0xf14 };
  void *cpu = get_cpu(hart);
  struct glib_array *saved = g_byte_array_sized_new(sizeof(uint64_t[PC + 1]));
  uint64_t marks[PC + 1] = {0};
  gdb_read(cpu, saved, 0);
  for (int i = 1; i <= PC; i++) {
    gdb_read(cpu, saved, i);
    marks[i] = MARK + 2 * i;
    gdb_write(cpu, &marks[i], i);
  }
  struct innards found = {cpu, search(cpu, marks, REGISTERS), search(cpu, &marks[PC], 1)};
  for (int i = 1; i <= PC; i++)
    gdb_write(cpu, (uint64_t *)saved->data + i, i);

  uint64_t id;
  if (!internals_csr(&found, MHARTID, &id) || id != hart || internals_privilege(&found) != MACHINE_MODE)
    give_up("QEMU's CPU object", "its state does not begin with the registers");
  // QEMU 7.2 sets the read-only ones of mideleg at its first access, even if that is ours.
  internals_csr(&found, MIDELEG, &id);
  return found;
}

// Whether QEMU's dump of the hart shows this value in the last floating-point register.
static bool dumps_as_last_float(void *cpu, uint64_t value) {
  void (*dump)(void *cpu, FILE *, int flags) = qemu_symbol("cpu_dump_state");
  char *text = NULL;
  size_t length;
  FILE *stream = open_memstream(&text, &length);
  if (!dump || !stream)
    give_up("QEMU's floating-point registers", "it will not show them");
  dump(cpu, stream, DUMP_FLOATS);
  fclose(stream);
  uint64_t shown = 0;
  const char *field = strstr(text, "f31/");
  bool found = field && sscanf(field, "%*s %" SCNx64, &shown) == 1 && shown == value;
  free(text);
  return found;
}

static bool holds_floats(const struct innards *hart, uint64_t *array) {
  uint64_t saved = array[REGISTERS - 1];
  array[REGISTERS - 1] = MARK;
  bool found = dumps_as_last_float(hart->cpu, MARK);
  array[REGISTERS - 1] = saved;
  return found;
}

// Nothing exported writes them, so each likely place gets a mark in turn. Up to QEMU 7.2 they lie
// an array or two after the integer registers, and later a few words after the pc.
uint64_t *internals_find_floats(const struct innards *hart) {
  enum { ARRAYS = 2, WORDS = 8 };
  for (int i = 1; i <= ARRAYS; i++)
    if (holds_floats(hart, hart->x + i * REGISTERS))
      return hart->x + i * REGISTERS;
  for (int i = 1; i <= WORDS; i++)
    if (holds_floats(hart, hart->pc + i))
      return hart->pc + i;
  give_up("QEMU's CPU object", "the floating-point registers are not in it");
}

// The low bits of a CPU's compile flags limit the instructions in a block.
static bool limit_blocks(void *cpu, uint32_t (*flags_of)(void *cpu)) {
  uint32_t flags = flags_of(cpu);
  for (uint32_t *word = cpu; flags != 0 && word < (uint32_t *)cpu + SEARCH_WORDS; word++) {
    if (*word != flags)
      continue;
    *word = flags | 1;
    if (flags_of(cpu) == (flags | 1))
      return true;
    *word = flags;
  }
  return false;
}

// QEMU 8.1 began to move blocks, and in the same release replaced this variable.
bool internals_blocks_may_move(void) { return !qemu_symbol("singlestep"); }

void internals_allow_chaining(unsigned harts) {
  uint32_t (*flags_of)(void *cpu) = qemu_symbol("curr_cflags");
  // A bool or an int, whose first byte is the low one.
  uint8_t *is_stepping = qemu_symbol(internals_blocks_may_move() ? "one_insn_per_tb" : "singlestep");
  if (!flags_of || !is_stepping || *is_stepping != 1)
    return;
  *is_stepping = 0;
  for (unsigned hart = 0; hart < harts; hart++)
    if (!limit_blocks(get_cpu(hart), flags_of))
      *is_stepping = 1;
}

void *const *internals_running_cpu(void) { return qemu_symbol("current_cpu"); }

unsigned internals_privilege(const struct innards *hart) { return mmu_index(hart->x, true) & 3; }

bool internals_csr(const struct innards *hart, unsigned number, uint64_t *value) {
  return debug_csr(hart->x, number, value, 0, 0) == NO_EXCEPTION;
}

struct notifier {
  void (*notify)(struct notifier *, void *);
  struct notifier *next, **link;
};

static void ignore(struct notifier *notifier, void *data) { (void)notifier, (void)data; }

// QEMU 11.1 stops the running hart whenever memory has waited 50 ms of real time to be freed. It
// does so through this thread's list of notifiers, which one of our own lets us walk.
void internals_protect_turns(void) {
  void (*add)(struct notifier *) = qemu_symbol("rcu_add_force_rcu_notifier");
  void (*take_out)(struct notifier *) = qemu_symbol("rcu_remove_force_rcu_notifier");
  if (!add || !take_out)
    return;
  struct notifier first = {.notify = ignore};
  add(&first);
  for (struct notifier *theirs = first.next; theirs; theirs = theirs->next)
    theirs->notify = ignore;
  take_out(&first);
}

bool internals_can_stop_harts(void) { return stop_running_cpu && resume_cpu; }
void internals_stop_running_hart(void) { stop_running_cpu(); }
void internals_resume(unsigned hart) { resume_cpu(get_cpu(hart)); }

void internals_end_turn(unsigned hart) { leave_cpu(get_cpu(hart)); }
