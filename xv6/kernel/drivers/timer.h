// Time. A hart is interrupted when `time` reaches its deadline. That is `stimecmp` on a hart with
// the Sstc extension, and on any other a register of the CLINT, set through machine_timer.S.
#pragma once

#include <stdbool.h>
#include <stdint.h>

void timer_init_hart(bool has_sstc);
uint64_t timer_ticks(void);
void timer_interrupt(void);

// Makes this process wait. False if it is killed meanwhile.
bool timer_sleep(int ticks);

// Idles this hart for a moment. Call with interrupts off.
void timer_nap(void);
