// The calls about processes, their memory and time.
#include "kernel/drivers/timer.h"
#include "kernel/exec.h"
#include "kernel/heap.h"
#include "kernel/kalloc.h"
#include "kernel/syscall.h"
#include "kernel/user_memory.h"
#include "lib/string.h"

#define UNUSED __attribute__((unused))

int64_t sys_fork(UNUSED const struct trapframe *caller) {
    return process_fork();
}

int64_t sys_exit(const struct trapframe *caller) {
    process_exit((int)caller->a0);
}

int64_t sys_wait(const struct trapframe *caller) {
    return process_wait(caller->a0);
}

int64_t sys_kill(const struct trapframe *caller) {
    return zero_if(process_kill((int)caller->a0));
}

int64_t sys_getpid(UNUSED const struct trapframe *caller) {
    return this_process()->pid;
}

// Newer programs pass a choice between eager and lazy in a1, and older ones leave junk there.
int64_t sys_sbrk(const struct trapframe *caller) {
    return heap_move_break(&this_process()->space, (int)caller->a0);
}

int64_t sys_sleep(const struct trapframe *caller) {
    return zero_if(timer_sleep((int)caller->a0));
}

int64_t sys_uptime(UNUSED const struct trapframe *caller) {
    return timer_ticks();
}

// Gathers the strings of a user's argv into arguments->text, which is one page.
static bool get_arguments(struct arguments *arguments, uint64_t argv) {
    for (;; arguments->count++) {
        uint64_t string;
        if (!get_user(&string, argv + arguments->count * sizeof string, sizeof string))
            return false;
        if (string == 0)
            return true;

        char *end = arguments->text + arguments->size;
        if (arguments->count == MAX_ARGUMENTS ||
            !get_user_string(end, string, PAGE_SIZE - arguments->size))
            return false;
        arguments->size += strlen(end) + 1;
    }
}

// What a successful exec returns lands in the new program's a0, so it has to be argc.
int64_t sys_exec(const struct trapframe *caller) {
    char path[MAX_PATH];
    if (!get_user_string(path, caller->a0, sizeof path))
        return -1;

    struct arguments arguments = {.text = kalloc()};
    if (arguments.text == NULL)
        return -1;
    bool replaced = get_arguments(&arguments, caller->a1) && exec(path, &arguments);
    kfree(arguments.text);
    return replaced ? arguments.count : -1;
}
