// Three harts that wake one another by software, by each other's timers, and through the PLIC.
#include "board.h"

enum { HARTS = 3, BY_SOFTWARE = 0, BY_TIMER, BY_MACHINE_CONTEXT, BY_SUPERVISOR_CONTEXT, WAYS };

static u64 ready;

static void wake(u64 hart, int way) {
  if (way == BY_SOFTWARE) {
    put32(MSIP(hart), 1);
  } else if (way == BY_TIMER) {
    put64(MTIMECMP(hart), csr(time) + 500);
  } else {
    put32(ENABLE(2 * hart + (way == BY_SUPERVISOR_CONTEXT)), 1 << RTC_SOURCE);
    put32(ALARM_LOW, 0);
  }
}

// The handler masks the interrupt, which ends the wait.
static void await(u64 hart, int way, int sleeps) {
  static const u64 interrupts[WAYS] = {MSI, MTI, MEI, SEI};
  csr_write(mie, interrupts[way]);
  while (csr(mie)) {
    if (sleeps) wfi();
    csr_set(mstatus, MIE);
    if (!sleeps) spin(3000);
    csr_clear(mstatus, MIE);
  }
  note(csr(mip));
  for (u64 each = 0; each < HARTS; each++) {
    note(get32(MSIP(each)));
    note(get64(MTIMECMP(each)) == NEVER);
  }
  put32(MSIP(hart), 0);
  put64(MTIMECMP(hart), NEVER);
  for (u64 context = 2 * hart; context < 2 * hart + 2; context++) {
    put32(CLAIM(context), note(get32(CLAIM(context))));
    put32(ENABLE(context), 0);
  }
}

// The turn goes round the harts once in each way.
static void relay(u64 hart, int way, int sleeps) {
  if (hart != 0) await(hart, way, sleeps);
  wake((hart + 1) % HARTS, way);
  if (hart == 0) await(hart, way, sleeps);
}

// Each hart has its own timer of Sstc.
static void sleep_alone(u64 hart) {
  csr_set(menvcfg, STCE);
  csr_write(stimecmp, csr(time) + 3000 * (HARTS - hart));
  csr_write(mie, STI);
  while (!(csr(mip) & STI)) wfi();
  csr_write(stimecmp, NEVER);
}

void main(u64 hart) {
  put64(MTIMECMP(hart), NEVER);
  put32(PRIORITY(RTC_SOURCE), 1);
  put32(RTC_ENABLED, 1);
  sleep_alone(hart);
  __atomic_fetch_add(&ready, 1, __ATOMIC_SEQ_CST);
  while (__atomic_load_n(&ready, __ATOMIC_SEQ_CST) < HARTS) spin(1000);
  for (int sleeps = 1; sleeps >= 0; sleeps--) {
    for (int way = 0; way < WAYS; way++) relay(hart, way, sleeps);
  }
  if (hart != 0) await(hart, BY_SOFTWARE, 1);
  report("relay");
  wake((hart + 1) % HARTS, BY_SOFTWARE);
  if (hart == 0) await(hart, BY_SOFTWARE, 1);
}
