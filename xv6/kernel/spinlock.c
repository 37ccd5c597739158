#include "kernel/spinlock.h"

#include "kernel/drivers/timer.h"
#include "kernel/hart.h"
#include "kernel/print.h"
#include "kernel/riscv.h"

enum { SPINS_BEFORE_NAP = 200 };

static bool try_lock(struct spinlock *lock, struct hart *hart) {
    struct hart *nobody = NULL;
    bool taken = __atomic_compare_exchange_n(&lock->holder, &nobody, hart, false, __ATOMIC_RELAXED,
                                             __ATOMIC_RELAXED);
    __atomic_thread_fence(__ATOMIC_ACQUIRE);
    return taken;
}

// An emulator may run one hart at a time, and then the holder cannot move while we spin. A nap
// gives it the rest of our turn.
static __attribute__((noinline)) void contend(struct spinlock *lock, struct hart *hart) {
    if (lock->holder == hart)
        panic("spin_lock: already held by this hart");
    for (unsigned spins = 1; !try_lock(lock, hart); spins++) {
        if (spins % SPINS_BEFORE_NAP == 0)
            timer_nap();
    }
}

void spin_lock(struct spinlock *lock) {
    bool interrupts_were_on = interrupts_disable();
    struct hart *hart = this_hart();

    if (hart->spinlocks_held++ == 0)
        hart->interrupts_were_on = interrupts_were_on;
    if (!try_lock(lock, hart))
        contend(lock, hart);
}

void spin_unlock(struct spinlock *lock) {
    struct hart *hart = this_hart();

    if (lock->holder != hart)
        panic("spin_unlock: not held by this hart");
    __atomic_store_n(&lock->holder, NULL, __ATOMIC_RELEASE);
    if (--hart->spinlocks_held == 0 && hart->interrupts_were_on)
        interrupts_enable();
}
