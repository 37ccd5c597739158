#include "direction.h"

#include "hart.h"
#include "hold.h"
#include "internals.h"

static uint64_t leg_start, stopped;

void direction_ask(const struct instruction *instruction, uint64_t pc) {
  // An access may be to a device, and the tracer says why no hold comes before those.
  bool is_due = begun - leg_start >= shared->leg && !(instruction->traits & (ACCESSES_MEMORY | IS_WFI));
  for (int i = 0; i < STOPS; i++)
    is_due |= shared->stops[i] == pc;
  if (is_due) {
    leg_start = begun;
    hold_before(HOLD_DIRECTION, pc);
  }
}

void direction_obey(void) {
  for (unsigned hart = 0; hart < shared->harts; hart++) {
    if ((stopped & shared->allowed) >> hart & 1)
      internals_resume(hart);
  }
  stopped &= ~shared->allowed;
  if (!(shared->allowed >> running.id & 1)) {
    stopped |= 1u << running.id;
    internals_stop_running_hart();
  }
}
