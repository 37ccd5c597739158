// The guest's RAM, as QEMU has it: the plugin maps the same file.
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { PAGE_BYTES = 4096, MOST_LEVELS = 5 };

struct walk {
  unsigned levels;
  uint64_t ptes[MOST_LEVELS];
  const uint64_t *last; // where the last of them lies
  uint64_t physical;    // where it would lead, were it a leaf
};

static inline bool same_page(uint64_t a, uint64_t b) { return (a ^ b) < PAGE_BYTES; }

static inline uint64_t low_bytes(uint64_t value, unsigned size) { return value & -1ull >> (64 - 8 * size); }

void ram_open(const char *path);
bool ram_contains(uint64_t physical, unsigned size);
uint64_t ram_read(uint64_t physical, unsigned size);

// The entries from the root towards an address. There are none while paging is off.
struct walk ram_walk(uint64_t satp, uint64_t address);

// Where the table maps an address that is known to be mapped.
uint64_t ram_translate(uint64_t satp, uint64_t address);
// Whether a walk has ended at a leaf that allows this access as it is, with no need to mark it.
bool walk_serves(const struct walk *walk, bool stores, bool as_user);

bool ram_is_marked_accessed(uint64_t satp, uint64_t address);
bool is_paging(uint64_t satp);
