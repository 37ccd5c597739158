#include "kernel/syscall.h"

#include "lib/numbers.h"

#define TABLE_ROW(number, name) [number] = sys_##name,
static int64_t (*const calls[])(const struct trapframe *) = {FOR_EACH_SYSTEM_CALL(TABLE_ROW)};

void system_call(struct process *process) {
    uint64_t number = process->space.trapframe->a7;
    int64_t result = -1;

    if (number < LENGTH_OF(calls) && calls[number] != NULL)
        result = calls[number](process->space.trapframe);
    process->space.trapframe->a0 = result; // after an exec, this is a new trapframe
}
