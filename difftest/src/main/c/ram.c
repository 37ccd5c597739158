#include "ram.h"

#include <string.h>
#include <sys/mman.h>

#include "channel.h"

enum { SV39 = 8, SV57 = 10, SV39_LEVELS = 3 };
enum { PTE_VALID = 1, PTE_WRITE = 4, PTE_PERMISSIONS = 0xe, PTE_USER = 1 << 4, PTE_ACCESSED = 1 << 6, PTE_DIRTY = 1 << 7 };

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

bool is_paging(uint64_t satp) { return satp >> 60 >= SV39 && satp >> 60 <= SV57; }

struct walk ram_walk(uint64_t satp, uint64_t address) {
  struct walk walk = {.physical = address};
  if (!is_paging(satp))
    return walk;
  unsigned shift = 12 + 9 * (SV39_LEVELS + (satp >> 60) - SV39);
  bool canonical = (int64_t)(address << (64 - shift)) >> (64 - shift) == (int64_t)address;
  uint64_t table = (satp & PAGE_NUMBER) * PAGE_BYTES;
  while (canonical && shift > 12 && ram_contains(table, PAGE_BYTES)) {
    shift -= 9;
    walk.last = (const uint64_t *)(bytes + (table - base)) + (address >> shift & 511);
    uint64_t pte = walk.ptes[walk.levels++] = *walk.last;
    table = (pte >> 10 & PAGE_NUMBER) * PAGE_BYTES;
    walk.physical = table + address % (1ull << shift);
    if (!(pte & PTE_VALID) || (pte & PTE_PERMISSIONS))
      break;
  }
  return walk;
}

uint64_t ram_translate(uint64_t satp, uint64_t address) { return ram_walk(satp, address).physical; }

bool walk_serves(const struct walk *walk, bool stores, bool as_user) {
  uint64_t needed = PTE_VALID | PTE_ACCESSED | (stores ? PTE_WRITE | PTE_DIRTY : 0) | (as_user ? PTE_USER : 0);
  return !walk->last || ((*walk->last & needed) == needed && (*walk->last & PTE_PERMISSIONS));
}

bool ram_is_marked_accessed(uint64_t satp, uint64_t address) {
  struct walk walk = ram_walk(satp, address);
  return walk.levels > 0 && (walk.ptes[walk.levels - 1] & PTE_ACCESSED);
}
