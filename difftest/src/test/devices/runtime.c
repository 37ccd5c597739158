// Traps, the checksum, and the end of the run. An interrupt's handler masks it in mie; an exception is stepped over.
#include "board.h"

enum { USER_ECALL = 8, MACHINE_ECALL = 11, MOST_HARTS = 8, PASS = 0x5555, FAIL = 0x3333 };

static u64 checksums[MOST_HARTS];
static u64 seed = 1;

static u64 *checksum(void) {
  u64 hart;
  asm("mv %0, tp" : "=r"(hart));
  return &checksums[hart];
}

u64 note(u64 value) {
  u64 mixed = (*checksum() + value + 1) * 0x9e3779b97f4a7c15;
  *checksum() = mixed ^ mixed >> 29;
  return value;
}

void report(const char *part) {
  put8(LCR, 3);
  put8(MCR, 0);
  while (*part) put8(DATA, *part++);
  put8(DATA, ' ');
  for (int shift = 60; shift >= 0; shift -= 4) put8(DATA, "0123456789abcdef"[*checksum() >> shift & 15]);
  put8(DATA, '\n');
  *checksum() = 0;
}

u64 random_below(u64 limit) {
  seed = seed * 6364136223846793005 + 1442695040888963407;
  return (seed >> 33) % limit;
}

void spin(u64 rounds) {
  while (rounds--) asm volatile("");
}

void read_each_width(u64 address) {
  note(get8(address));
  note(get16(address));
  note(get32(address));
  note(get64(address & -8));
}

void drain(int context) {
  note(csr(mip));
  if (note(get32(PENDING))) {
    for (u64 source; (source = note(get32(CLAIM(context))));) put32(CLAIM(context), source);
  }
}

void route(int source, int context) {
  put32(ENABLE(context), get32(ENABLE(context)) | 1 << source);
  put32(PRIORITY(source), 1);
}

void enter(u64 mode) {
  csr_clear(mstatus, MPP);
  csr_set(mstatus, mode << MPP_SHIFT);
  asm volatile("la t0, 1f; csrw mepc, t0; mret; 1:" : : : "t0", "memory");
}

void machine_trap(void) {
  u64 cause = note(csr(mcause));
  if ((int64_t)cause < 0) {
    csr_clear(mie, 1UL << (cause & 63));
    return;
  }
  csr_write(mepc, csr(mepc) + 4);
  if (cause >= USER_ECALL && cause <= MACHINE_ECALL) {
    csr_clear(mstatus, MPIE);
    csr_set(mstatus, MPP);
  }
}

void supervisor_trap(void) {
  csr_clear(sie, 1UL << (note(csr(scause)) & 63));
}

// Only a half or a word at the finisher's first address ends the run.
void finish(void) {
  read_each_width(FINISHER);
  put32(FINISHER + 4, 1 << 16 | FAIL);
  put64(FINISHER, 2 << 16 | FAIL);
  put8(FINISHER, FAIL);
  put16(FINISHER, 0x1234);
  report("finisher");
  put32(FINISHER, PASS);
}
