#define _GNU_SOURCE
#include "cpu.h"

#include <dlfcn.h>
#include <string.h>

#include "channel.h"
#include "qemu_api.h"

enum { REGISTERS = 32, PC = REGISTERS, SEARCH_WORDS = 8192 };

bool cpu_has_register_api;

static struct glib_array *buffer;

// The register API names registers by handles, which are the same for every hart.
struct handle {
  void *value;
  bool exists;
};
static struct handle registers[REGISTERS + 1], csrs[MAX_CSRS], privilege, hart_id;

// Without it, these functions take the hart's state, which begins with x0.
static void *(*get_cpu)(int index);
static int (*gdb_read)(void *cpu, struct glib_array *into, int number);
static int (*gdb_write)(void *cpu, const void *from, int number);
static int (*debug_csr)(void *state, int number, uint64_t *old, uint64_t value, uint64_t mask);
static int (*mmu_index)(void *state, bool fetch);
static uint64_t *states[MAX_HARTS];

static void (*leave_cpu)(void *cpu);

static void *exported(const char *name) {
  void *function = dlsym(RTLD_DEFAULT, name);
  if (!function)
    give_up("this QEMU has no register API for plugins, and does not export", name);
  return function;
}

void cpu_choose_interface(void) {
  buffer = g_byte_array_sized_new(64);
  cpu_has_register_api = qemu_plugin_get_registers && qemu_plugin_mem_get_value;
  get_cpu = dlsym(RTLD_DEFAULT, "qemu_get_cpu");
  leave_cpu = dlsym(RTLD_DEFAULT, "cpu_exit");
  if (cpu_has_register_api)
    return;
  get_cpu = exported("qemu_get_cpu");
  gdb_read = exported("riscv_cpu_gdb_read_register");
  gdb_write = exported("riscv_cpu_gdb_write_register");
  debug_csr = exported("riscv_csrrw_debug");
  mmu_index = exported("riscv_cpu_mmu_index");
}

static struct handle find_handle(const struct glib_array *list, const char *name) {
  const struct qemu_register *all = list->data;
  for (unsigned i = 0; i < list->length; i++)
    if (strcmp(all[i].name, name) == 0)
      return (struct handle){all[i].handle, true};
  return (struct handle){NULL, false};
}

void cpu_created(unsigned hart) {
  if (!cpu_has_register_api || hart != 0)
    return;
  const struct glib_array *list = qemu_plugin_get_registers();
  const struct qemu_register *all = list->data;
  privilege = find_handle(list, "priv");
  hart_id = find_handle(list, "mhartid");
  if (list->length <= PC || strcmp(all[PC].name, "pc") != 0 || !privilege.exists)
    give_up("QEMU's list of registers", "it is not that of a RISC-V hart");
  for (unsigned i = 0; i <= PC; i++)
    registers[i] = (struct handle){all[i].handle, true};
  for (unsigned i = 0; i < shared->csr_count; i++)
    csrs[i] = find_handle(list, shared->csrs[i].name);
}

static uint64_t buffered(void) {
  uint64_t value;
  memcpy(&value, buffer->data, sizeof value);
  return value;
}

// All registers are zero at reset, so they get marks to be found by, and then their values back.
static uint64_t *find_state(void *cpu) {
  uint64_t saved[REGISTERS], marks[REGISTERS] = {0};
  for (int i = 1; i < REGISTERS; i++) {
    buffer->length = 0;
    gdb_read(cpu, buffer, i);
    saved[i] = buffered();
    marks[i] = 0x74616e64656d0000 + i;
    gdb_write(cpu, &marks[i], i);
  }
  uint64_t *state = cpu;
  while (memcmp(state, marks, sizeof marks) != 0)
    if (++state == (uint64_t *)cpu + SEARCH_WORDS)
      give_up("QEMU's CPU object", "the registers are not in it");
  for (int i = 1; i < REGISTERS; i++)
    gdb_write(cpu, &saved[i], i);
  return state;
}

void cpu_started(unsigned hart) {
  enum { MIDELEG = 0x303, MHARTID = 0xf14 };
  if (cpu_has_register_api)
    return;
  states[hart] = find_state(get_cpu(hart));
  uint64_t id = -1;
  if (debug_csr(states[hart], MHARTID, &id, 0, 0) != -1 || id != hart ||
      cpu_privilege(hart) != MACHINE)
    give_up("QEMU's CPU object", "its state does not begin with the registers");
  // QEMU 7.2 sets the read-only ones of mideleg at its first access, even if that is ours.
  debug_csr(states[hart], MIDELEG, &id, 0, 0);
}

void cpu_end_turn(unsigned hart) {
  if (get_cpu && leave_cpu)
    leave_cpu(get_cpu(hart));
}

static bool read_handle(struct handle handle, uint64_t *value) {
  buffer->length = 0;
  if (!handle.exists || qemu_plugin_read_register(handle.value, buffer) != sizeof *value)
    return false;
  *value = buffered();
  return true;
}

static uint64_t read_required(struct handle handle) {
  uint64_t value;
  if (!read_handle(handle, &value))
    give_up("QEMU's register API", "it would not read a 64-bit register");
  return value;
}

uint64_t cpu_register(unsigned hart, unsigned number) {
  if (!cpu_has_register_api)
    return states[hart][number];
  return number == 0 ? 0 : read_required(registers[number]);
}

unsigned cpu_running_hart(void) { return shared->harts == 1 ? 0 : read_required(hart_id); }

uint64_t cpu_pc(void) { return read_required(registers[PC]); }

enum privilege cpu_privilege(unsigned hart) {
  return cpu_has_register_api ? read_required(privilege) & 3 : mmu_index(states[hart], true) & 3u;
}

bool cpu_csr(unsigned hart, unsigned entry, uint64_t *value) {
  enum { NO_EXCEPTION = -1 };
  if (cpu_has_register_api)
    return read_handle(csrs[entry], value);
  return debug_csr(states[hart], shared->csrs[entry].number, value, 0, 0) == NO_EXCEPTION;
}
