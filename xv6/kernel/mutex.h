// A lock that may be held while waiting, as for the disk. Waiters get it in order of arrival.
#pragma once

#include "kernel/scheduler.h"

struct mutex {
    struct spinlock lock;
    bool held;
    struct queue waiters;
};

void mutex_lock(struct mutex *mutex);
void mutex_unlock(struct mutex *mutex);
