// The life of a process: fork, exit, wait and kill.
#pragma once

#include "abi/limits.h"
#include "kernel/address_space.h"
#include "kernel/hart.h"
#include "kernel/scheduler.h"

enum { INIT_PID = 1, STATUS_KILLED = -1 };

struct process {
    // Under the table lock in process.c.
    enum { PROCESS_VACANT, PROCESS_ALIVE, PROCESS_EXITED } state;
    int slot;
    int pid;
    int exit_status;
    struct process *parent;
    struct queue child_exited;

    // Written under the scheduler's lock.
    struct context context;
    void (*start)(void);
    struct process *next_in_queue;
    struct queue *killable_in; // where it waits, if a kill may end that wait
    _Atomic bool killed;       // it exits in place of its next return to user mode

    // Touched by the process alone.
    struct address_space space;
    struct file *descriptors[MAX_DESCRIPTORS];
    struct file *directory;
};

void process_start_init(void);
int process_fork(void);
_Noreturn void process_exit(int status);
int process_wait(uint64_t status_address);
bool process_kill(int pid);
