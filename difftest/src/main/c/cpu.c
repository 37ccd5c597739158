#include "cpu.h"

#include <stdlib.h>
#include <string.h>

#include "channel.h"
#include "qemu_api.h"

enum { PC = 32, FCSR = 0x003 };

bool cpu_has_register_api, cpu_relocates, cpu_is_open;
struct innards cpu_innards[MAX_HARTS];

static uint64_t *floats[MAX_HARTS];
static void *const *running_cpu;
static struct glib_array *buffer;

// The register API names registers by handles, which are the same for every hart.
struct handle {
  void *value;
  bool exists;
};
static struct handle registers[ALL_REGISTERS], csrs[MAX_CSRS], pc, fcsr, privilege, hart_id;

// TANDEM_REGISTER_API=1 makes do with the official interface, and 0 without its register API.
void cpu_choose_interface(void) {
  const char *choice = getenv("TANDEM_REGISTER_API");
  bool is_offered = newer_api.get_registers && newer_api.mem_get_value;
  cpu_has_register_api = is_offered && !(choice && strcmp(choice, "0") == 0);
  if (!cpu_has_register_api || !choice) {
    const char *missing = internals_open();
    if (missing && !cpu_has_register_api)
      give_up("this QEMU has no register API for plugins, and does not export", missing);
    cpu_is_open = !missing;
  }
  cpu_relocates = cpu_has_register_api || internals_blocks_may_move();
  buffer = g_byte_array_sized_new(64);
}

static const struct qemu_register *listed(const struct glib_array *list, unsigned index) {
  return (const void *)((const char *)list->data + index * g_array_get_element_size(list));
}

// The handle that stands `later` places after the one with this name.
static struct handle find_handle(const struct glib_array *list, const char *name, unsigned later) {
  for (unsigned i = 0; i + later < list->length; i++)
    if (strcmp(listed(list, i)->name, name) == 0)
      return (struct handle){listed(list, i + later)->handle, true};
  return (struct handle){NULL, false};
}

void cpu_created(unsigned hart) {
  if (!cpu_has_register_api || hart != 0)
    return;
  const struct glib_array *list = newer_api.get_registers();
  pc = find_handle(list, "pc", 0);
  fcsr = find_handle(list, "fcsr", 0);
  privilege = find_handle(list, "priv", 0);
  hart_id = find_handle(list, "mhartid", 0);
  if (!privilege.exists || find_handle(list, "zero", PC).value != pc.value)
    give_up("QEMU's list of registers", "it is not that of a RISC-V hart");
  for (unsigned i = 0; i < ALL_REGISTERS; i++)
    registers[i] = find_handle(list, i < FIRST_FLOAT ? "zero" : "ft0", i % FIRST_FLOAT);
  for (unsigned i = 0; i < shared->csr_count; i++)
    csrs[i] = find_handle(list, shared->csrs[i].name, 0);
}

void cpu_start(void) {
  for (unsigned hart = 0; cpu_is_open && hart < shared->harts; hart++) {
    cpu_innards[hart] = internals_find(hart);
    floats[hart] = cpu_has_register_api ? NULL : internals_find_floats(&cpu_innards[hart]);
  }
  running_cpu = cpu_is_open ? internals_running_cpu() : NULL;
  if (cpu_is_open)
    internals_allow_chaining(shared->harts);
}

static bool read_handle(struct handle handle, uint64_t *value) {
  buffer->length = 0;
  if (handle.exists)
    newer_api.read_register(handle.value, buffer);
  if (buffer->length != sizeof *value)
    return false;
  memcpy(value, buffer->data, sizeof *value);
  return true;
}

static __attribute__((noinline)) uint64_t read_required(struct handle handle) {
  uint64_t value;
  if (!read_handle(handle, &value))
    give_up("QEMU's register API", "it would not read a 64-bit register");
  return value;
}

uint64_t cpu_register(unsigned hart, unsigned number) {
  if (number < FIRST_FLOAT)
    return cpu_is_open ? cpu_innards[hart].x[number] : number == 0 ? 0 : read_required(registers[number]);
  return floats[hart] ? floats[hart][number - FIRST_FLOAT] : read_required(registers[number]);
}

unsigned cpu_running_hart(unsigned named) {
  if (shared->harts == 1)
    return 0;
  for (unsigned hart = 0; running_cpu && hart < shared->harts; hart++)
    if (cpu_innards[hart].cpu == *running_cpu)
      return hart;
  return cpu_has_register_api ? read_required(hart_id) : named;
}

uint64_t cpu_pc(unsigned hart) { return cpu_is_open ? *cpu_innards[hart].pc : read_required(pc); }

enum privilege cpu_privilege(unsigned hart) {
  return cpu_is_open ? internals_privilege(&cpu_innards[hart]) : read_required(privilege) & 3;
}

uint64_t cpu_fcsr(unsigned hart) {
  uint64_t value;
  return cpu_is_open && internals_csr(&cpu_innards[hart], FCSR, &value) ? value : read_required(fcsr);
}

bool cpu_csr(unsigned hart, unsigned entry, uint64_t *value) {
  return cpu_is_open ? internals_csr(&cpu_innards[hart], shared->csrs[entry].number, value)
                     : read_handle(csrs[entry], value);
}
