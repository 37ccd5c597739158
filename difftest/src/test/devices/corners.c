// What random programs seldom reach: hot loops that end in a surprise, reservations, counters and odd PMP rules.
#include "board.h"

enum { PAGE = 4096, ROUNDS = 300 };

// Copies up to the end of RAM and one element past it. The load that faults leaves the element before in its register.
#define COPY_INTO_FAULT(load, store, size)                                                                   \
  do {                                                                                                       \
    u64 from = RAM_END - ROUNDS * size, to = RAM_END - 2 * PAGE, value = 0;                                  \
    asm volatile("1: " load " %0, 0(%1); " store " %0, 0(%2); addi %1, %1, %4; addi %2, %2, %4; bne %1, %3, 1b" \
                 : "+&r"(value), "+&r"(from), "+&r"(to)                                                      \
                 : "r"(RAM_END + size), "i"(size)                                                            \
                 : "memory");                                                                                \
    note(value);                                                                                             \
  } while (0)

static void copies(void) {
  for (u64 address = RAM_END - PAGE; address < RAM_END; address++) put8(address, 0x80 | random_below(128));
  COPY_INTO_FAULT("lb", "sb", 1);
  COPY_INTO_FAULT("lbu", "sb", 1);
  COPY_INTO_FAULT("lh", "sh", 2);
  COPY_INTO_FAULT("lhu", "sh", 2);
  COPY_INTO_FAULT("lw", "sw", 4);
  COPY_INTO_FAULT("lwu", "sw", 4);
  COPY_INTO_FAULT("ld", "sd", 8);
}

__attribute__((noipa)) static u64 twice(u64 value) { return 2 * value + 1; }
__attribute__((noipa)) static u64 thrice(u64 value) { return 3 * value + 2; }

// A call that has gone one way for long enough to be translated, and then goes another.
static void calls(void) {
  static u64 (*volatile callees[])(u64) = {twice, thrice};
  u64 value = 0;
  for (u64 round = 0; round < 4 * ROUNDS; round++) value = callees[round / ROUNDS & round & 1](value);
  note(value);
}

// QEMU drops a reservation at a trap, and not at a store.
static void reservations(void) {
  static u64 word;
  u64 failed;
  asm volatile("lr.d zero, (%1); ecall; sc.d %0, zero, (%1)" : "=&r"(failed) : "r"(&word) : "memory");
  note(failed);
  asm volatile("lr.d zero, (%1); sd zero, (%1); sc.d %0, zero, (%1)" : "=&r"(failed) : "r"(&word) : "memory");
  note(failed);
}

// QEMU's counters have a pace of their own, so only what holds at any pace is noted.
static void counters(void) {
  for (u64 stopped = 0; stopped < 8; stopped++) {
    csr_write(mcountinhibit, stopped);
    csr_write(mcycle, 1UL << 40);
    csr_write(minstret, 1UL << 41);
    u64 cycles = csr(mcycle), retired = csr(minstret);
    spin(100);
    note(csr(mcycle) - cycles > 100);
    note(csr(minstret) - retired > 100);
    note(cycles >> 20);
    note(retired >> 20);
  }
  csr_write(mcountinhibit, 0);
  u64 before = csr(minstret);
  for (int i = 0; i < ROUNDS; i++) leave();
  note(csr(minstret) > before);
}

// The numbered families of CSRs, which end in different places on different QEMUs.
#define READ_EACH(first, count) \
  asm volatile(".set number, " #first "; .rept " #count "; csrr zero, number; .set number, number + 1; .endr")

static void families(void) {
  READ_EACH(0x323, 29); // mhpmevent3
  READ_EACH(0x3a0, 82); // pmpcfg0, then pmpaddr0
  READ_EACH(0xb03, 30); // mhpmcounter3
  READ_EACH(0xc03, 29); // hpmcounter3
}

// A rule reaches from the address of the one below up to its own, and the rule above allows everything.
#define RANGES(below, own, above, config, shift) \
  for (int i = 0; i < 60; i++) { \
    csr_write(above, -1); \
    if (random_below(2)) csr_write(below, bounds[1 + random_below(3)] >> 2); \
    if (random_below(2)) csr_write(own, bounds[random_below(4)] >> 2); \
    if (i == 0 || random_below(3) == 0) csr_write(config, 0x1f0dUL << shift); \
    store_as_supervisor(); \
  }

static void store_as_supervisor(void) {
  asm volatile("sfence.vma");
  enter(SUPERVISOR);
  put8(RAM_END - 2 * PAGE, 1);
  put8(RAM_END - PAGE, 1);
  leave();
}

static void ranges(void) {
  static const u64 bounds[] = {0, RAM_END - 2 * PAGE, RAM_END - PAGE, RAM_END};
  RANGES(pmpaddr0, pmpaddr1, pmpaddr2, pmpcfg0, 8);
  csr_write(pmpcfg0, 0);
  RANGES(pmpaddr10, pmpaddr11, pmpaddr12, pmpcfg2, 24);
}

// Each mix of R, W and X, in a rule that is off. W without R is reserved.
static void permissions(void) {
  for (u64 bits = 0; bits < 8; bits++) {
    csr_write(pmpcfg0, bits << 8 | (7 - bits) << 40);
    note(csr(pmpcfg0));
  }
}

void main(u64 hart) {
  (void)hart;
  copies();
  calls();
  report("loops");
  reservations();
  counters();
  families();
  report("counters");
  ranges();
  permissions();
  report("pmp");
}
