// Time, from the Sstc extension: a hart is interrupted when `time` reaches its `stimecmp`.
#pragma once

#include <stdbool.h>
#include <stdint.h>

uint64_t timer_ticks(void);
void timer_schedule_tick(void);
void timer_interrupt(void);

// Makes this process wait. False if it is killed meanwhile.
bool timer_sleep(int ticks);

// Idles this hart for a moment. Call with interrupts off.
void timer_nap(void);
