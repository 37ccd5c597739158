#include "hold.h"

#include "channel.h"
#include "hart.h"
#include "records.h"

void hold_before(enum hold_reason reason, uint64_t pc) {
  state_read(&running.state, running.id, ALL_CSRS);
  record_hold(reason, running.id, pc, &running.state);
  channel_await_reply();
}

void hold_after_store(enum hold_reason reason) {
  bool has_result = running.last.instruction->rd != 0;
  if (reason == HOLD_DISK) {
    record_unusual_step(has_result ? STEP_NO_RESULT : 0);
    record_disk_hold();
    channel_await_reply();
  } else if (!has_result) {
    record_unusual_step(0);
    hold_before(reason, running.last.next);
  }
}
