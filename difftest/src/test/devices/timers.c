// The CLINT's timer and Sstc's, and the counters.
#include "board.h"

// Reads the clock all the while, which holds the emulator's timer to the moment of QEMU's.
static void poll(u64 interrupt) {
  note(csr(mip));
  while (!(csr(mip) & interrupt)) csr(time);
  csr(time);
  note(csr(mip));
}

// Lets a timer's time go by, and shows that it has.
static void outwait(u64 ticks) {
  for (u64 start = get64(MTIME); get64(MTIME) - start < ticks;) spin(50);
  note(csr(mip));
}

static void sleep(u64 interrupts, int takes_them) {
  csr_write(mie, interrupts);
  if (takes_them) csr_set(mstatus, MIE);
  wfi();
  csr_clear(mstatus, MIE);
  csr(time);
  note(csr(mip));
  csr_write(mie, 0);
}

static void registers(void) {
  static const u64 addresses[] = {MSIP(0), MSIP(1), MTIMECMP(0) - 4, MTIMECMP(0), MTIMECMP(0) + 4, MTIMECMP(1),
                                  MTIME - 4, MTIME + 8};
  note(csr(mip));
  for (u64 i = 0; i < COUNT(addresses); i++) {
    read_each_width(addresses[i]);
    put32(addresses[i], 0x12345673 + 2 * i);
    put16(addresses[i], 0);
    read_each_width(addresses[i]);
    note(csr(mip));
  }
  put64(MSIP(0), 0);
  note(csr(mip));
  put32(MSIP(0), 2);
  note(get32(MSIP(0)));
}

static void machine_timer(void) {
  static const u64 extremes[] = {NEVER, 0, 1UL << 63, 1, (1UL << 63) - 1, 1UL << 40, 1UL << 56};
  for (u64 i = 0; i < COUNT(extremes); i++) {
    put64(MTIMECMP(0), extremes[i]);
    note(get64(MTIMECMP(0)));
    outwait(20);
  }
  for (u64 wait = 40; wait < 50; wait++) {
    put64(MTIMECMP(0), csr(time) + wait);
    poll(MTI);
  }
  put64(MTIMECMP(0), csr(time));
  note(csr(mip));
  put32(MTIMECMP(0), get32(MTIME) + 100);
  poll(MTI);
  put32(MTIMECMP(0) + 4, 1);
  note(csr(mip));
  put64(MTIMECMP(0), csr(time) + 100);
  put64(MTIMECMP(0), csr(time) + 400);
  outwait(200);
  outwait(300);
  for (int takes_it = 0; takes_it < 2; takes_it++) {
    put64(MTIMECMP(0), csr(time) + 100000);
    sleep(MTI, takes_it);
  }
  // In the middle of a loop that reads nothing.
  put64(MTIMECMP(0), csr(time) + 1000);
  csr_write(mie, MTI);
  csr_set(mstatus, MIE);
  spin(5000);
  csr_clear(mstatus, MIE);
}

// An alarm is never early and hardly late, whether the hart sleeps or works, and time keeps its pace.
static void punctuality(void) {
  for (u64 wait = 30; wait < 100000; wait = 3 * wait + 1) {
    u64 deadline = csr(time) + wait;
    put64(MTIMECMP(0), deadline);
    csr_write(mie, MTI);
    wfi();
    note(csr(time) - deadline < 4);
    csr_write(mie, 0);
    deadline = csr(time) + wait % 1000;
    put64(MTIMECMP(0), deadline);
    while (!(csr(mip) & MTI)) continue;
    note(csr(time) - deadline < 4);
  }
  u64 start = csr(time);
  spin(10000);
  note((csr(time) - start + 50) / 100);
}

static void setting_the_time(void) {
  put64(MTIMECMP(0), 0x500000100);
  put64(MTIME, 0x500000000);
  note(get32(MTIME + 4));
  poll(MTI);
  put32(MTIME, 0x80);
  poll(MTI);
  put32(MTIME + 4, 2);
  note(get64(MTIME) >> 12);
  note(csr(mip));
  put32(MTIME + 4, 6);
  note(csr(time) >> 12);
  note(csr(mip));
  put64(MTIME, 0xffffff80);
  outwait(0x100);
  note(get32(MTIME + 4));
  put64(MTIMECMP(0), NEVER);
}

static void supervisor_timer(void) {
  // Whether each of these reaches mip depends on STCE, and on the QEMU.
  for (int i = 0; i < 150; i++) {
    switch (random_below(6)) {
      case 0: csr_set(menvcfg, STCE); break;
      case 1: csr_clear(menvcfg, STCE); break;
      case 2: csr_write(stimecmp, random_below(2) ? NEVER : 0); break;
      case 3: csr_write(mip, random_below(2) ? STI : 0); break;
      case 4: csr_write(menvcfg, csr(menvcfg) ^ 1); break;
      default: csr_write(stimecmp, csr(time) + 10000000);
    }
    note(csr(mip));
  }
  csr_set(menvcfg, STCE);
  for (u64 wait = 40; wait < 45; wait++) {
    csr_write(stimecmp, csr(time) + wait);
    poll(STI);
  }
  csr_write(stimecmp, csr(time) + 100);
  csr_clear(menvcfg, STCE);
  outwait(200);
  csr_set(menvcfg, STCE);
  note(csr(mip));
  csr_write(stimecmp, csr(time) + 50000);
  put64(MTIMECMP(0), csr(time) + 70000);
  sleep(STI | MTI, 0);
  sleep(MTI, 1);
  put64(MTIMECMP(0), NEVER);
  csr_write(stimecmp, NEVER);
}

// Which mode may read which counter, and set Sstc's timer.
static void permissions(void) {
  for (int i = 0; i < 60; i++) {
    csr_write(mcounteren, random_below(16) | random_below(16));
    csr_write(scounteren, random_below(16) | random_below(16));
    csr_write(menvcfg, random_below(2) ? STCE : 0);
    enter(random_below(2) ? USER : SUPERVISOR);
    csr(cycle);
    csr(time);
    csr(instret);
    csr(hpmcounter3);
    csr_write(stimecmp, NEVER);
    leave();
  }
}

static void counters(void) {
  csr_write(mhpmevent3, 0x4000);
  csr_write(mhpmevent18, 0x5000);
  note(csr(mhpmevent3));
  note(csr(mhpmevent4));
  note(csr(mhpmevent18));
  for (u64 stopped = 0; stopped < 16; stopped++) {
    csr_write(mcountinhibit, stopped);
    csr_write(mcycle, 1000 * stopped);
    csr_write(minstret, 3000 * stopped);
    csr_write(mhpmcounter4, 5000 * stopped);
    csr(mcycle);
    csr(minstret);
    note(csr(mhpmcounter4));
    note(csr(hpmcounter4));
    note(csr(hpmcounter5));
  }
}

void main(u64 hart) {
  (void)hart;
  registers();
  report("registers");
  machine_timer();
  punctuality();
  report("mtimecmp");
  supervisor_timer();
  report("stimecmp");
  setting_the_time();
  report("mtime");
  permissions();
  counters();
  report("counters");
}
