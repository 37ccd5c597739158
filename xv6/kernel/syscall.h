// The system calls. Each sys_ function unpacks the caller's registers and returns the value for a0.
#pragma once

#include "abi/calls.h"
#include "kernel/process.h"

#define DECLARE_CALL(number, name) int64_t sys_##name(const struct trapframe *caller);
FOR_EACH_SYSTEM_CALL(DECLARE_CALL)
#undef DECLARE_CALL

// Carries out the call that the process has asked for.
void system_call(struct process *process);

static inline int64_t zero_if(bool succeeded) {
    return succeeded ? 0 : -1;
}
