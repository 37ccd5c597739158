// Leaves machine mode with no PMP rule, as kernels up to 2020 do, and so gets a CPU without PMP.
#include "board.h"

void main(u64 hart) {
  (void)hart;
  for (u64 mode = USER; mode <= SUPERVISOR; mode++) {
    enter(mode);
    put64(RAM_END - 8, mode);
    note(get64(RAM_END - 8));
    leave();
  }
  note(csr(pmpcfg0));
  note(csr(pmpaddr0));
  report("modes");
}
