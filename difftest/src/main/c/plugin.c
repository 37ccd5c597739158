// A QEMU plugin that streams every instruction of a RISC-V guest to Tandem's checker.
// Its arguments are ring=FILE and ram=FILE, or describe=on. It needs -icount, under which harts take turns.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "access.h"
#include "channel.h"
#include "cpu.h"
#include "instruction.h"
#include "internals.h"
#include "qemu_api.h"
#include "ram.h"
#include "tracer.h"

EXPORTED int qemu_plugin_version = 1;

// QEMU reads the version before it calls the plugin, and each release takes only some.
// The JVM finds out which. The calls themselves follow the version that QEMU says it has.
__attribute__((constructor)) static void declare_version(void) {
  const char *version = getenv("TANDEM_PLUGIN_API");
  if (version)
    qemu_plugin_version = atoi(version);
}

static uint32_t bits_of(const struct qemu_instruction *instruction) {
  uint32_t bits = 0;
  size_t size = qemu_plugin_insn_size(instruction);
  size = size < sizeof bits ? size : sizeof bits;
  uintptr_t answer = qemu_plugin_insn_data(instruction, &bits, size);
  if (answer > sizeof bits)
    memcpy(&bits, (const void *)answer, size);
  return bits;
}

static void instrument(struct qemu_block *block) {
  for (size_t i = 0; i < qemu_plugin_tb_n_insns(block); i++) {
    struct qemu_instruction *theirs = qemu_plugin_tb_get_insn(block, i);
    const struct instruction *ours =
        instruction_describe(qemu_plugin_insn_vaddr(theirs), bits_of(theirs), i == 0);
    qemu_plugin_register_vcpu_insn_exec_cb(theirs, tracer_callback_for(ours),
                                           CALLBACK_READS_REGISTERS, (void *)ours);
    // Asked of every instruction, so that an access which the decoder does not expect shows too.
    // A store may end in a hold, which reads the registers.
    qemu_plugin_register_vcpu_mem_cb(theirs, access_done, ours->rd ? CALLBACK_READS_NOTHING : CALLBACK_READS_REGISTERS,
                                     LOADS_AND_STORES, NULL);
  }
}

static void hart_created(unsigned hart) {
  if (hart >= MAX_HARTS)
    give_up("too many harts", "the plugin follows eight");
  cpu_created(hart);
  if (cpu_is_open)
    internals_protect_turns();
}

static void instrument_with_id(uint64_t id, struct qemu_block *block) { (void)id, instrument(block); }
static void hart_created_with_id(uint64_t id, unsigned hart) { (void)id, hart_created(hart); }
static void trap_taken_with_id(uint64_t id, unsigned hart) { (void)id, tracer_trap_taken(hart); }

// Each callback leaves out the later arguments, which it has no use for.
static void register_callbacks(uint64_t id, bool with_ids) {
  qemu_plugin_register_vcpu_init_cb(id, with_ids ? (qemu_callback)hart_created_with_id : (qemu_callback)hart_created, NULL);
  qemu_plugin_register_vcpu_tb_trans_cb(id, with_ids ? (qemu_callback)instrument_with_id : (qemu_callback)instrument, NULL);
  tracer_is_told_of_traps = newer_api.register_vcpu_discon_cb;
  if (tracer_is_told_of_traps)
    newer_api.register_vcpu_discon_cb(id, INTERRUPTS_AND_EXCEPTIONS,
                                      with_ids ? (qemu_callback)trap_taken_with_id : (qemu_callback)tracer_trap_taken, NULL);
}

// Says what the JVM must know to choose QEMU's flags, and ends QEMU.
static _Noreturn void describe(void) {
  printf("api=%d register-api=%d internals=%d\n", qemu_plugin_version, cpu_has_register_api, cpu_is_open);
  fflush(stdout);
  _exit(0);
}

static const char *argument(int count, char **arguments, const char *prefix) {
  for (int i = 0; i < count; i++)
    if (strncmp(arguments[i], prefix, strlen(prefix)) == 0)
      return arguments[i] + strlen(prefix);
  give_up("missing argument", prefix);
}

EXPORTED int qemu_plugin_install(uint64_t id, const struct qemu_info *info, int count, char **arguments) {
  qemu_find_newer_api();
  cpu_choose_interface();
  if (count == 1 && strcmp(arguments[0], "describe=on") == 0)
    describe();
  channel_open(argument(count, arguments, "ring="));
  ram_open(argument(count, arguments, "ram="));
  register_callbacks(id, info->api < FIRST_API_WITHOUT_IDS);
  return 0;
}
