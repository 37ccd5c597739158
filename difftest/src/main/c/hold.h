// The places at which QEMU stands still until the JVM replies.
#pragma once

#include <stdint.h>

#include "protocol.h"

// Before the running hart's instruction at `pc`.
void hold_before(enum hold_reason reason, uint64_t pc);

// After the running instruction, whose store is done and which this records.
void hold_after_store(enum hold_reason reason);
