// A lock for short stretches. Its holder has interrupts off, so handlers may take it too.
#pragma once

struct spinlock {
    struct hart *holder; // null when free, so a lock needs no initializer
};

void spin_lock(struct spinlock *lock);
void spin_unlock(struct spinlock *lock);
