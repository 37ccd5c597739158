#define _GNU_SOURCE
#include "qemu_api.h"

#include <dlfcn.h>

struct newer_api newer_api;

void *qemu_symbol(const char *name) { return dlsym(RTLD_DEFAULT, name); }

void qemu_find_newer_api(void) {
  newer_api = (struct newer_api){
      .get_registers = qemu_symbol("qemu_plugin_get_registers"),
      .read_register = qemu_symbol("qemu_plugin_read_register"),
      .mem_get_value = qemu_symbol("qemu_plugin_mem_get_value"),
      .translate_vaddr = qemu_symbol("qemu_plugin_translate_vaddr"),
      .register_vcpu_discon_cb = qemu_symbol("qemu_plugin_register_vcpu_discon_cb"),
  };
}
