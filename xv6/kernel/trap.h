// What the kernel does about each system call, fault and interrupt.
#pragma once

void trap_init_hart(void);

// Resumes this process at the registers in its trapframe, unless it has been killed.
_Noreturn void return_to_user(void);
