// The shared memory between the plugin and the JVM. Ring.java and Protocol.java are the other half.
// Both come from one build, so this is no stored format.
#pragma once

#include <stdatomic.h>
#include <stdint.h>

enum { MAX_HARTS = 8, MAX_CSRS = 64, STOPS = 4, SLOTS = 256, SLOT_WORDS = 4096 };

enum csr_use { NEVER_READ, READ_WHEN_WRITTEN, IN_EVERY_STATE };

struct csr_entry {
  uint32_t number;
  uint32_t use;
  char name[16];
};

// Each counter has a cache line to itself.
struct shared {
  _Alignas(64) _Atomic uint64_t published; // slots that the plugin has filled
  uint64_t begun;                          // instructions, when it filled the last
  _Alignas(64) _Atomic uint64_t consumed;  // slots that the JVM has copied
  _Alignas(64) _Atomic uint64_t reply;     // twice the holds answered, plus REPLY_SETTLE

  // The JVM may change these during a hold, to say which harts run and where to hold next.
  uint64_t allowed;      // a bit for each hart; with none, QEMU has its own way
  uint64_t leg;          // hold after so many instructions
  uint64_t stops[STOPS]; // and before those at these addresses
  uint64_t can_direct;   // set by the plugin

  _Alignas(64) uint64_t ram_base;
  uint64_t notify_address; // a store here starts disk requests
  uint64_t finisher, tohost; // and by one here a program says how it went
  uint64_t harts;
  uint64_t checkpoint_interval;
  uint64_t csr_count;
  struct csr_entry csrs[MAX_CSRS];

  // The first word of a slot is the number of words in use. No record spans two slots.
  _Alignas(4096) uint64_t slots[SLOTS][SLOT_WORDS];
};

// Before going on, let QEMU's main loop finish with the disk and the console.
enum { REPLY_SETTLE = 1 };

// A record is a header word, with its type in the low three bits, and then these words.
enum record_type {
  RECORD_STEP,     // those that it has of: result, address, physical address, loaded, stored, fcsr
  RECORD_STATE,    // pc, x1 to x31, perhaps f0 to f31, a bit for each CSR entry that follows, and those CSRs
  RECORD_TRAP,     // cause, epc, tval
  RECORD_WALK,     // satp, address, and a PTE for each level read
  RECORD_PREFETCH, // an address whose page is marked accessed, though nothing ran there yet
  RECORD_HART,     // none: the records that follow are this hart's
  RECORD_HOLD,     // as a state, except for HOLD_DISK; QEMU then stands still until the reply
  RECORD_PAGE,     // the page of the steps that follow, whose headers have the rest of their pc
};

// The header's operand is the rd of a step, the privilege of a state, the levels of a walk, or
// the number of a hart.
enum { OPERAND_SHIFT = 3, HOLD_SHIFT = 9, STEP_SIZE_SHIFT = 11, STEP_PC_SHIFT = 16, STEP_BITS_SHIFT = 32 };
enum { STEP_LOADS = 1 << 9, STEP_STORES = 1 << 10, STEP_TRAPPED = 1 << 13, STEP_NO_RESULT = 1 << 14 };
enum { STEP_STALE = 1 << 28 }; // the page table no longer allows the access that QEMU's TLB has served
enum { HAS_FLOATS = 1 << 15 }; // a step has fcsr, and a state the floating-point registers
enum hold_reason { HOLD_CHECKPOINT, HOLD_IDLE, HOLD_DISK, HOLD_REPORT, HOLD_DIRECTION };

enum { LONGEST_RECORD = 66 + MAX_CSRS };
