// Who runs. A live process is either on a hart or in exactly one queue: the scheduler's own, if it
// is ready, or that of the thing it waits for.
#pragma once

#include "kernel/spinlock.h"

#include <stdbool.h>

struct queue {
    struct process *first;
    struct process *last;
};

// Gives this hart to ready processes, in turn, for ever.
_Noreturn void scheduler_run(void);

// Makes a new process ready. It begins by calling `start`, which must not return.
void scheduler_admit(struct process *process, void (*start)(void));

// Lets other ready processes run first.
void scheduler_yield(void);

// Releases `guard`, and never runs this process again.
_Noreturn void scheduler_retire(struct spinlock *guard);

// Marks a process as killed, and cuts short its wait if that is a killable one.
void scheduler_kill(struct process *process);

// Each queue has a guard, the lock over the state that its waiters care about. Both waiting and
// waking need the guard held, so no wake-up can be missed. A waiter gives it up meanwhile.
void wait_in(struct queue *queue, struct spinlock *guard);
bool wait_in_unless_killed(struct queue *queue, struct spinlock *guard); // false if killed
bool wake_first(struct queue *queue);                                    // false if it is empty
void wake_all(struct queue *queue);
