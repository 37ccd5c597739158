// The few functions of QEMU's plugin interface, and of its glib, that the plugin calls.
// Distributions ship no header for them.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define EXPORTED __attribute__((visibility("default")))

#pragma GCC visibility push(default)

// The public head of both GArray and GByteArray.
struct glib_array {
  void *data;
  unsigned length;
};
struct glib_array *g_byte_array_sized_new(unsigned reserved);
unsigned g_array_get_element_size(const struct glib_array *);
unsigned g_idle_add(int (*function)(void *), void *data);

struct qemu_info {
  const char *target;
  int oldest_api, api;
};
struct qemu_block;
struct qemu_instruction;
struct qemu_hwaddr;
// Its head: API 6 made it longer.
struct qemu_register {
  void *handle;
  const char *name;
  const char *feature;
};
struct qemu_value {
  int log2_size;
  union {
    uint64_t low;
    uint64_t wide[2];
  };
};
enum { CALLBACK_READS_NOTHING = 0, CALLBACK_READS_REGISTERS = 1, LOADS_AND_STORES = 3 };
enum { INTERRUPTS_AND_EXCEPTIONS = 3 };

// Up to API 6 these callbacks begin with the plugin's id, and `data` is ignored. From 7 they end with `data`.
enum { FIRST_API_WITHOUT_IDS = 7 };
typedef void (*qemu_callback)(void);
void qemu_plugin_register_vcpu_init_cb(uint64_t id, qemu_callback, void *data);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, qemu_callback, void *data);

void qemu_plugin_register_vcpu_insn_exec_cb(struct qemu_instruction *, void (*)(unsigned, void *),
                                            int flags, void *data);
void qemu_plugin_register_vcpu_mem_cb(struct qemu_instruction *,
                                      void (*)(unsigned, uint32_t, uint64_t, void *), int flags,
                                      int accesses, void *data);

size_t qemu_plugin_tb_n_insns(const struct qemu_block *);
struct qemu_instruction *qemu_plugin_tb_get_insn(const struct qemu_block *, size_t index);
uint64_t qemu_plugin_insn_vaddr(const struct qemu_instruction *);
size_t qemu_plugin_insn_size(const struct qemu_instruction *);
// Up to 9.0 this returns a pointer to the bytes and ignores the other arguments. From 9.1 it
// copies them and returns their number.
uintptr_t qemu_plugin_insn_data(const struct qemu_instruction *, void *into, size_t size);

unsigned qemu_plugin_mem_size_shift(uint32_t access);
bool qemu_plugin_mem_is_store(uint32_t access);
struct qemu_hwaddr *qemu_plugin_get_hwaddr(uint32_t access, uint64_t address);
bool qemu_plugin_hwaddr_is_io(const struct qemu_hwaddr *);
uint64_t qemu_plugin_hwaddr_phys_addr(const struct qemu_hwaddr *);

#pragma GCC visibility pop

// Each is null in a QEMU that lacks it, and has qemu_plugin_ before its name in one that has it.
extern struct newer_api {
  struct glib_array *(*get_registers)(void);
  // It returns a size up to API 5, and a bool from 6. What it appends tells as much.
  void (*read_register)(void *handle, struct glib_array *into);
  struct qemu_value (*mem_get_value)(uint32_t access);
  bool (*translate_vaddr)(uint64_t address, uint64_t *physical);
  void (*register_vcpu_discon_cb)(uint64_t id, int kinds, qemu_callback, void *data);
} newer_api;

void qemu_find_newer_api(void);

// Whatever QEMU's binary exports under this name, or null.
void *qemu_symbol(const char *name);
