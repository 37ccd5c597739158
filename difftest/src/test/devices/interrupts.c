// Which interrupts are taken, by which mode and in which order, for random sets that are pending, enabled and delegated.
#include "board.h"

static u64 any_set(void) {
  return (random_below(1 << 12) | random_below(1 << 12)) & ALL_INTERRUPTS;
}

// The UART always has a request, so the thresholds decide who sees it.
static void raise(u64 set) {
  int by_software = random_below(2);
  put32(MSIP(0), (set & MSI) != 0);
  put64(MTIMECMP(0), set & MTI ? 0 : NEVER);
  put32(THRESHOLD(0), !(set & MEI));
  put32(THRESHOLD(1), !(set & SEI) || by_software);
  csr_write(mip, by_software ? set : set & ~SEI);
  note(csr(mip));
  note(csr(sip));
}

static void trial(void) {
  static const u64 modes[] = {USER, SUPERVISOR, SUPERVISOR, MACHINE};
  u64 mode = modes[random_below(COUNT(modes))];
  u64 early = any_set();
  csr_clear(mstatus, MIE | SIE | MPIE);
  csr_write(mtvec, machine_vectors + random_below(2));
  csr_write(stvec, supervisor_vectors + random_below(2));
  csr_write(mideleg, any_set());
  csr_write(mie, any_set());
  raise(early);
  // A wfi ends for an interrupt that the mode would not take.
  if (csr(mip) & csr(mie)) wfi();
  csr_set(mstatus, random_below(256) & (SIE | MPIE));
  enter(mode);
  note(mode);
  if (mode != USER) {
    csr_set(sstatus, SIE);
    note(csr(sie));
    csr_set(sie, any_set());
    csr_write(sip, any_set());
    note(csr(sip));
  }
  if (mode == MACHINE) {
    csr_set(mstatus, MIE);
    csr_write(mideleg, any_set());
    csr_set(mip, any_set());
  }
  // Devices raise these while the mode runs.
  put32(MSIP(0), 1);
  put32(THRESHOLD(random_below(2)), 0);
  put64(MTIMECMP(0), 0);
  leave();
  note(csr(mie));
}

// A change of some bits of mip does not write the PLIC's line back into SEIP.
static void line_and_bit(void) {
  csr_write(mie, 0);
  csr_write(mip, 0);
  put32(THRESHOLD(1), 0);
  csr_set(mip, SSI);
  csr_clear(mip, SSI);
  put32(THRESHOLD(1), 1);
  note(csr(mip));
  csr_set(mip, SEI);
  put32(THRESHOLD(1), 0);
  put32(THRESHOLD(1), 1);
  note(csr(mip));
}

void main(u64 hart) {
  (void)hart;
  route(UART_SOURCE, 0);
  route(UART_SOURCE, 1);
  put8(IER, IER_SENT);
  for (int i = 0; i < 150; i++) trial();
  report("priorities");
  line_and_bit();
  report("SEIP");
}
