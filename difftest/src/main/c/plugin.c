// A QEMU plugin that streams every instruction of a RISC-V guest to Tandem's checker.
// Its arguments are ring=FILE and ram=FILE. It needs -icount, under which harts take turns.
#include <string.h>

#include "access.h"
#include "channel.h"
#include "cpu.h"
#include "instruction.h"
#include "qemu_api.h"
#include "ram.h"
#include "tracer.h"

EXPORTED int qemu_plugin_version = 1;

// QEMU up to 8.2 refuses a version above 1, and later ones refuse a version below 2.
__attribute__((constructor)) static void choose_version(void) {
  if (qemu_plugin_get_registers)
    qemu_plugin_version = 2;
}

static uint32_t bits_of(const struct qemu_instruction *instruction) {
  uint32_t bits = 0;
  size_t size = qemu_plugin_insn_size(instruction);
  uintptr_t answer = qemu_plugin_insn_data(instruction, &bits, size);
  if (answer > sizeof bits)
    memcpy(&bits, (const void *)answer, size);
  return bits;
}

static void instrument(uint64_t id, struct qemu_block *block) {
  (void)id;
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

static void hart_created(uint64_t id, unsigned hart) {
  (void)id;
  if (hart >= MAX_HARTS)
    give_up("too many harts", "the plugin follows eight");
  cpu_created(hart);
}

static const char *argument(int count, char **arguments, const char *prefix) {
  for (int i = 0; i < count; i++)
    if (strncmp(arguments[i], prefix, strlen(prefix)) == 0)
      return arguments[i] + strlen(prefix);
  give_up("missing argument", prefix);
}

EXPORTED int qemu_plugin_install(uint64_t id, const void *info, int count, char **arguments) {
  (void)info;
  channel_open(argument(count, arguments, "ring="));
  ram_open(argument(count, arguments, "ram="));
  cpu_choose_interface();
  qemu_plugin_register_vcpu_init_cb(id, hart_created);
  qemu_plugin_register_vcpu_tb_trans_cb(id, instrument);
  return 0;
}
