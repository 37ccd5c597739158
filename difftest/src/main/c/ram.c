#include "ram.h"

#include <string.h>
#include <sys/mman.h>

#include "channel.h"

enum { SV39 = 8, PTE_VALID = 1, PTE_PERMISSIONS = 0xe, PTE_ACCESSED = 1 << 6 };

static const uint64_t PAGE_NUMBER = (1ull << 44) - 1;

static const uint8_t *bytes;
static uint64_t base, length;

void ram_open(const char *path) {
  bytes = map_file(path, PROT_READ, &length);
  base = shared->ram_base;
}

bool ram_contains(uint64_t physical, unsigned size) { return physical - base <= length - size; }

uint64_t ram_read(uint64_t physical, unsigned size) {
  const uint8_t *at = bytes + (physical - base);
  uint64_t value = 0;
  // Constant sizes become single loads, each as wide as the store that QEMU has just made.
  switch (size) {
  case 1: return *at;
  case 2: memcpy(&value, at, 2); return value;
  case 4: memcpy(&value, at, 4); return value;
  default: memcpy(&value, at, 8); return value;
  }
}

bool is_paging(uint64_t satp) { return satp >> 60 == SV39; }

struct walk ram_walk(uint64_t satp, uint64_t address) {
  struct walk walk = {0};
  bool canonical = (int64_t)(address << 25) >> 25 == (int64_t)address;
  uint64_t table = (satp & PAGE_NUMBER) * PAGE_BYTES;
  while (is_paging(satp) && canonical && walk.levels < LEVELS && ram_contains(table, PAGE_BYTES)) {
    unsigned index = address >> (30 - 9 * walk.levels) & 511;
    uint64_t pte = walk.ptes[walk.levels++] = ram_read(table + 8 * index, 8);
    if (!(pte & PTE_VALID) || (pte & PTE_PERMISSIONS))
      break;
    table = (pte >> 10 & PAGE_NUMBER) * PAGE_BYTES;
  }
  return walk;
}

uint64_t ram_translate(uint64_t satp, uint64_t address) {
  struct walk walk = ram_walk(satp, address);
  if (walk.levels == 0)
    return address;
  uint64_t span = (uint64_t)PAGE_BYTES << 9 * (LEVELS - walk.levels);
  return (walk.ptes[walk.levels - 1] >> 10 & PAGE_NUMBER) * PAGE_BYTES + address % span;
}

bool ram_is_marked_accessed(uint64_t satp, uint64_t address) {
  struct walk walk = ram_walk(satp, address);
  return walk.levels > 0 && (walk.ptes[walk.levels - 1] & PTE_ACCESSED);
}
