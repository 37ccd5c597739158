#include "kernel/mutex.h"

void mutex_lock(struct mutex *mutex) {
    spin_lock(&mutex->lock);
    if (mutex->held)
        wait_in(&mutex->waiters, &mutex->lock);
    mutex->held = true;
    spin_unlock(&mutex->lock);
}

// The mutex passes straight to the first waiter and is never free in between. Otherwise a process
// that locks in a loop would starve the rest.
void mutex_unlock(struct mutex *mutex) {
    spin_lock(&mutex->lock);
    mutex->held = wake_first(&mutex->waiters);
    spin_unlock(&mutex->lock);
}
