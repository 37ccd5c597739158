#include "kernel/drivers/timer.h"

#include "kernel/hart.h"
#include "kernel/riscv.h"
#include "kernel/scheduler.h"

// In units of `time`, which counts at 10 MHz on the virt board.
enum { TICK = 1000000, NAP = 1000 };

static struct spinlock sleepers_lock;
static struct queue sleepers;

// Derived, not counted, so no tick is lost while interrupts are off.
uint64_t timer_ticks(void) {
    return csr_read(time) / TICK;
}

void machine_timer_set(uint64_t deadline);

// Also withdraws the interrupt of the deadline before. Call with interrupts off.
static void set_deadline(uint64_t deadline) {
    if (this_hart()->has_sstc)
        csr_write(CSR_STIMECMP, deadline);
    else
        machine_timer_set(deadline);
}

static void schedule_tick(void) {
    struct hart *hart = this_hart();

    hart->next_tick = (timer_ticks() + 1) * TICK;
    set_deadline(hart->next_tick);
}

void timer_init_hart(bool has_sstc) {
    this_hart()->has_sstc = has_sstc;
    schedule_tick();
}

// All harts tick together, so one is enough to wake the sleepers.
void timer_interrupt(void) {
    schedule_tick();
    if (this_hart()->number == 0) {
        spin_lock(&sleepers_lock);
        wake_all(&sleepers);
        spin_unlock(&sleepers_lock);
    }
}

bool timer_sleep(int ticks) {
    int64_t deadline = (int64_t)timer_ticks() + ticks;
    bool alive = true;

    spin_lock(&sleepers_lock);
    while (alive && (int64_t)timer_ticks() < deadline)
        alive = wait_in_unless_killed(&sleepers, &sleepers_lock);
    spin_unlock(&sleepers_lock);
    return alive;
}

// A tick that falls due meanwhile is pending again as soon as its deadline is put back.
void timer_nap(void) {
    set_deadline(csr_read(time) + NAP);
    wait_for_interrupt();
    set_deadline(this_hart()->next_tick);
}
