// What the plugin knows of a hart between one callback and the next.
#pragma once

#include "state.h"
#include "traps.h"

#define unlikely(condition) __builtin_expect(!!(condition), 0)
#define COLD __attribute__((noinline))
#define INLINE static inline __attribute__((always_inline))

struct hart {
  struct path last;
  uint64_t relocation; // how far the running block lies from where it was translated
  const uint64_t *x;   // its integer registers, if the CPU is open

  // The last instruction's memory access, in a step's header bits and words.
  uint64_t access, address, physical, loaded, stored;
  bool loads_from_device;

  unsigned id;
  bool recorded; // the last instruction has its record already
  bool unusual;  // the next instruction must be preceded by a state

  bool retries; // the last instruction is the retry after a page fault at this address
  uint64_t retried_address;
  uint64_t csr_operand; // of the last instruction that wrote a CSR
  struct state state;
  struct traps reported; // by QEMU, since the last instruction began
};

// The hart that has the turn. It lies at a fixed place, since every callback uses it.
extern struct hart running;

// An instruction that takes the count of those begun past this goes the slow way.
extern uint64_t attention;

INLINE void attend_to_next(void) { attention = 0; }
