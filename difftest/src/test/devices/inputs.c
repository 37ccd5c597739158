// What lockstep could take from the reference, and so could hide a bug behind. The values that are noted here must
// also come out the same when the emulator runs alone.
#include "board.h"

// Reserves one address and stores to another, or to the same one. In between may come any instructions.
#define RESERVE_THEN_STORE(lr, from, between, sc, to)                                                    \
  do {                                                                                                   \
    u64 failed;                                                                                          \
    asm volatile(lr " zero, (%1); " between "; " sc " %0, %3, (%2)"                                      \
                 : "=&r"(failed) : "r"(from), "r"(to), "r"(random_below(1000) + 1) : "memory");         \
    note(failed);                                                                                        \
    note(words[0] + 3 * words[1] + 5 * words[COUNT(words) - 1]);                                         \
  } while (0)

// The words start equal each time, so that only the address can make an sc fail.
static void reservations(void) {
  static u64 words[1024];
  char *const others[] = {(char *)&words[0], (char *)&words[1], (char *)&words[COUNT(words) - 1]};
  for (u64 i = 0; i < COUNT(others); i++) {
    words[0] = words[1] = words[COUNT(words) - 1] = 0;
    RESERVE_THEN_STORE("lr.d", words, "", "sc.d", others[i]);
    RESERVE_THEN_STORE("lr.w", words, "", "sc.w", others[i] + 4);
    RESERVE_THEN_STORE("lr.d", words, "lr.d zero, (%2)", "sc.d", others[i]);
    RESERVE_THEN_STORE("lr.d", others[i], "lr.d zero, (%2)", "sc.d", words);
    RESERVE_THEN_STORE("lr.d", others[i], "sc.d zero, zero, (%1)", "sc.d", words);
    words[0] = words[1] = words[COUNT(words) - 1] = 0;
    RESERVE_THEN_STORE("lr.d", words, "lr.d zero, (%2); sc.d %0, zero, (%1)", "sc.d", others[i]);
    RESERVE_THEN_STORE("lr.d", words, "ecall", "sc.d", others[i]);
    RESERVE_THEN_STORE("lr.d", words, "sd %3, (%1)", "sc.d", others[i]);
  }
}

// QEMU's counters have a pace of their own, so only what holds at any pace is noted.
static void counters(void) {
  csr_write(mcycle, 1UL << 40);
  csr_write(minstret, 1UL << 50);
  u64 cycles = csr(cycle), retired = csr(instret);
  spin(100);
  note(cycles >> 20);
  note(retired >> 20);
  note(csr(cycle) - cycles > 100);
  note(csr(instret) - retired > 100);
  note(csr(mcycle) >= cycles);
  note(csr(minstret) >= retired);
  note(csr(mhpmcounter3));
  note(csr(mhpmcounter18));
  note(csr(hpmcounter3));
}

// Who made the hart differs between QEMUs, but it must not change while the hart runs.
static void identity(void) {
  u64 vendor = csr(mvendorid), architecture = csr(marchid), release = csr(mimpid);
  csr_write(mscratch, -1);
  spin(100);
  note(vendor);
  note(csr(mvendorid) == vendor && csr(marchid) == architecture && csr(mimpid) == release);
}

void main(u64 hart) {
  (void)hart;
  reservations();
  report("reservations");
  counters();
  report("counters");
  identity();
  report("identity");
}
