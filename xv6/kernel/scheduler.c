#include "kernel/scheduler.h"

#include "kernel/kernel_space.h"
#include "kernel/print.h"
#include "kernel/process.h"
#include "kernel/riscv.h"

void switch_context(struct context *from, const struct context *to);

// Covers the links of every queue. It is held across each switch and released by the other side, so
// no hart can resume a process whose registers are still being saved.
static struct spinlock scheduler_lock;
static struct queue ready;

static bool is_empty(struct queue *queue) {
    return __atomic_load_n(&queue->first, __ATOMIC_RELAXED) == NULL;
}

static void enqueue(struct queue *queue, struct process *process) {
    process->next_in_queue = NULL;
    if (is_empty(queue))
        queue->first = process;
    else
        queue->last->next_in_queue = process;
    queue->last = process;
}

static void dequeue(struct queue *queue, struct process *process) {
    struct process *previous = NULL;
    struct process **link = &queue->first;

    while (*link != process) {
        previous = *link;
        link = &previous->next_in_queue;
    }
    *link = process->next_in_queue;
    if (queue->last == process)
        queue->last = previous;
}

static void wake(struct queue *queue, struct process *process) {
    dequeue(queue, process);
    process->killable_in = NULL;
    enqueue(&ready, process);
}

static void run_first_ready(struct hart *hart) {
    spin_lock(&scheduler_lock);
    if (!is_empty(&ready)) {
        hart->process = ready.first;
        dequeue(&ready, hart->process);
        switch_context(&hart->scheduler, &hart->process->context);
        hart->process = NULL;
        hart->interrupts_were_on = false;
    }
    spin_unlock(&scheduler_lock);
}

// Interrupts stay off from the look at the queue to the wfi. One that would make a process ready is
// therefore still pending at the wfi, and ends it. An idle hart takes no lock; it finds work that
// another hart has queued at its next interrupt, unless that hart gets to it first.
void scheduler_run(void) {
    for (;;) {
        if (is_empty(&ready))
            wait_for_interrupt();
        else
            run_first_ready(this_hart());
        interrupts_enable();
        interrupts_disable();
    }
}

// Returns when the process next runs, perhaps on another hart.
static void leave_hart(void) {
    struct hart *hart = this_hart();
    bool interrupts_were_on = hart->interrupts_were_on;

    if (hart->spinlocks_held != 1)
        panic("leave_hart: a spinlock is held");
    switch_context(&hart->process->context, &hart->scheduler);
    this_hart()->interrupts_were_on = interrupts_were_on;
}

static void begin_process(void) {
    spin_unlock(&scheduler_lock);
    interrupts_enable();
    this_process()->start();
}

// The context is written under the lock because the slot's last owner may still be retiring.
void scheduler_admit(struct process *process, void (*start)(void)) {
    spin_lock(&scheduler_lock);
    process->start = start;
    process->context = (struct context){
        .ra = (uint64_t)begin_process,
        .sp = kernel_stack_top(process->slot),
    };
    enqueue(&ready, process);
    spin_unlock(&scheduler_lock);
}

void scheduler_yield(void) {
    if (is_empty(&ready))
        return;
    spin_lock(&scheduler_lock);
    enqueue(&ready, this_process());
    leave_hart();
    spin_unlock(&scheduler_lock);
}

void scheduler_retire(struct spinlock *guard) {
    spin_lock(&scheduler_lock);
    spin_unlock(guard);
    leave_hart();
    panic("scheduler_retire: a dead process ran");
}

void scheduler_kill(struct process *process) {
    spin_lock(&scheduler_lock);
    process->killed = true;
    if (process->killable_in != NULL)
        wake(process->killable_in, process);
    spin_unlock(&scheduler_lock);
}

// Entered with both locks; returns with the guard alone.
static void join_and_leave_hart(struct queue *queue, struct spinlock *guard) {
    enqueue(queue, this_process());
    spin_unlock(guard);
    leave_hart();
    spin_unlock(&scheduler_lock);
    spin_lock(guard);
}

void wait_in(struct queue *queue, struct spinlock *guard) {
    spin_lock(&scheduler_lock);
    join_and_leave_hart(queue, guard);
}

bool wait_in_unless_killed(struct queue *queue, struct spinlock *guard) {
    struct process *process = this_process();

    spin_lock(&scheduler_lock);
    if (process->killed) {
        spin_unlock(&scheduler_lock);
        return false;
    }
    process->killable_in = queue;
    join_and_leave_hart(queue, guard);
    return !process->killed;
}

bool wake_first(struct queue *queue) {
    if (is_empty(queue)) // nobody can join without the guard, which the caller holds
        return false;

    spin_lock(&scheduler_lock);
    struct process *first = queue->first;
    if (first != NULL) // a kill needs no guard, and may have emptied the queue
        wake(queue, first);
    spin_unlock(&scheduler_lock);
    return first != NULL;
}

void wake_all(struct queue *queue) {
    while (wake_first(queue))
        continue;
}
