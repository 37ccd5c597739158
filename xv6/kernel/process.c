#include "kernel/process.h"

#include "kernel/exec.h"
#include "kernel/file.h"
#include "kernel/fs/mount.h"
#include "kernel/print.h"
#include "kernel/trap.h"
#include "kernel/user_memory.h"

static struct spinlock table_lock;
static struct process table[MAX_PROCESSES];
static struct process *const init = &table[0];
static int next_pid = INIT_PID;

#define FOR_EACH_SLOT(each) for (struct process *each = table; each < table + MAX_PROCESSES; each++)

static struct process *claim_slot(struct process *parent) {
    struct process *claimed = NULL;

    spin_lock(&table_lock);
    FOR_EACH_SLOT(process) {
        if (process->state == PROCESS_VACANT) {
            process->state = PROCESS_ALIVE;
            process->slot = process - table;
            process->pid = next_pid++;
            process->parent = parent;
            process->killed = false;
            claimed = process;
            break;
        }
    }
    spin_unlock(&table_lock);
    return claimed;
}

static void vacate_slot(struct process *process) {
    process->state = PROCESS_VACANT;
    process->parent = NULL;
}

// Mounting waits for the disk, and only a process can wait, so the first process does it.
static void become_init(void) {
    static char path[] = "/init";
    struct arguments arguments = {.count = 1, .text = path, .size = sizeof path};

    mount_disk();
    init->directory = file_open_directory("/");
    if (!exec(path, &arguments))
        panic("cannot run /init");
    return_to_user();
}

void process_start_init(void) {
    scheduler_admit(claim_slot(NULL), become_init);
}

int process_fork(void) {
    struct process *parent = this_process();
    struct process *child = claim_slot(parent);
    if (child == NULL)
        return -1;

    if (!space_clone(&child->space, &parent->space)) {
        spin_lock(&table_lock);
        vacate_slot(child);
        spin_unlock(&table_lock);
        return -1;
    }
    child->space.trapframe->a0 = 0;
    child->directory = file_share(parent->directory);
    for (int i = 0; i < MAX_DESCRIPTORS; i++)
        child->descriptors[i] = parent->descriptors[i] ? file_share(parent->descriptors[i]) : NULL;

    scheduler_admit(child, return_to_user);
    return child->pid;
}

static void give_children_to_init(struct process *parent) {
    FOR_EACH_SLOT(child) {
        if (child->parent != parent)
            continue;
        child->parent = init;
        if (child->state == PROCESS_EXITED)
            wake_all(&init->child_exited);
    }
}

// Everything is given back here, not in wait, so a slow parent holds up nothing but the slot.
void process_exit(int status) {
    struct process *process = this_process();
    if (process == init)
        panic("init exited");

    space_destroy(&process->space);
    file_close(process->directory);
    for (int i = 0; i < MAX_DESCRIPTORS; i++) {
        if (process->descriptors[i] != NULL)
            file_close(process->descriptors[i]);
    }

    spin_lock(&table_lock);
    give_children_to_init(process);
    process->exit_status = status;
    process->state = PROCESS_EXITED;
    wake_all(&process->parent->child_exited);
    scheduler_retire(&table_lock);
}

// Prefers a child that has exited.
static struct process *find_child(struct process *parent) {
    struct process *found = NULL;

    FOR_EACH_SLOT(child) {
        if (child->parent != parent)
            continue;
        found = child;
        if (child->state == PROCESS_EXITED)
            break;
    }
    return found;
}

// If the status cannot be delivered the child stays, for a later wait to collect.
static int collect(struct process *child, uint64_t status_address) {
    if (status_address != 0 && !put_user(status_address, &child->exit_status, sizeof(int)))
        return -1;
    vacate_slot(child);
    return child->pid;
}

int process_wait(uint64_t status_address) {
    struct process *parent = this_process();
    struct process *child;
    int pid = -1;

    spin_lock(&table_lock);
    while ((child = find_child(parent)) != NULL) {
        if (child->state == PROCESS_EXITED) {
            pid = collect(child, status_address);
            break;
        }
        if (!wait_in_unless_killed(&parent->child_exited, &table_lock))
            break;
    }
    spin_unlock(&table_lock);
    return pid;
}

// Init is spared: orphans need it, and its death would be the kernel's.
bool process_kill(int pid) {
    bool found = false;

    spin_lock(&table_lock);
    FOR_EACH_SLOT(process) {
        if (process->state != PROCESS_VACANT && process->pid == pid && process != init) {
            scheduler_kill(process);
            found = true;
        }
    }
    spin_unlock(&table_lock);
    return found;
}
