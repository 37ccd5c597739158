#include "kernel/trap.h"

#include "kernel/drivers/plic.h"
#include "kernel/drivers/timer.h"
#include "kernel/heap.h"
#include "kernel/kernel_space.h"
#include "kernel/print.h"
#include "kernel/process.h"
#include "kernel/riscv.h"
#include "kernel/syscall.h"

extern char kernel_vector[], trampoline_enter[], trampoline_leave[];

void trap_init_hart(void) {
    csr_write(stvec, kernel_vector);
    csr_write(sie, SIE_TIMER | SIE_EXTERNAL);
}

// False if the cause is not an interrupt that we asked for.
static bool handle_interrupt(uint64_t cause) {
    switch (cause) {
    case CAUSE_EXTERNAL_INTERRUPT:
        plic_interrupt();
        return true;
    case CAUSE_TIMER_INTERRUPT:
        timer_interrupt();
        if (this_process() != NULL)
            scheduler_yield();
        return true;
    default:
        return false;
    }
}

// False if the process cannot go on.
static bool handle_user_trap(struct process *process, uint64_t cause) {
    switch (cause) {
    case CAUSE_USER_ECALL:
        process->space.trapframe->pc += ECALL_SIZE;
        interrupts_enable();
        system_call(process);
        return true;
    case CAUSE_LOAD_PAGE_FAULT:
    case CAUSE_STORE_PAGE_FAULT:
        return heap_touch(&process->space, csr_read(stval));
    default:
        return handle_interrupt(cause);
    }
}

// Entered from the trampoline, with interrupts off.
static _Noreturn void user_trap(void) {
    struct process *process = this_process();
    uint64_t cause = csr_read(scause);

    csr_write(stvec, kernel_vector);
    process->space.trapframe->pc = csr_read(sepc);
    if (!handle_user_trap(process, cause)) {
        // The lab's instructions quote this wording.
        printf("usertrap(): unexpected scause 0x%016lx pid=%d\n"
               "            sepc=0x%016lx stval=0x%016lx\n",
               cause, process->pid, csr_read(sepc), csr_read(stval));
        process->killed = true;
    }
    return_to_user();
}

static uint64_t through_trampoline(char *label) {
    return TRAMPOLINE + (label - trampoline_page);
}

void return_to_user(void) {
    struct process *process = this_process();
    struct trapframe *frame = process->space.trapframe;

    if (process->killed) {
        interrupts_enable();
        process_exit(STATUS_KILLED);
    }

    interrupts_disable(); // stvec is about to be wrong for a trap from the kernel
    space_prepare_hart(&process->space);
    frame->kernel_satp = csr_read(satp);
    frame->kernel_sp = kernel_stack_top(process->slot);
    frame->kernel_tp = (uint64_t)this_hart();
    frame->kernel_pc = (uint64_t)user_trap;

    csr_write(stvec, through_trampoline(trampoline_enter));
    csr_write(sepc, frame->pc);
    csr_clear(sstatus, SSTATUS_SPP);
    csr_set(sstatus, SSTATUS_SPIE);

    void (*leave)(uint64_t) = (void (*)(uint64_t))through_trampoline(trampoline_leave);
    leave(satp_for(process->space.table));
    __builtin_unreachable();
}

// Called from kernel_vector. The kernel reaches user memory through its own mapping of RAM, so a
// fault here is always a bug.
void kernel_trap(void) {
    uint64_t cause = csr_read(scause);
    uint64_t pc = csr_read(sepc);
    uint64_t status = csr_read(sstatus);

    if (!handle_interrupt(cause)) {
        printf("scause=0x%016lx sepc=0x%016lx stval=0x%016lx\n", cause, pc, csr_read(stval));
        panic("kerneltrap");
    }
    // If this thread yielded, other traps have used these registers since.
    csr_write(sepc, pc);
    csr_write(sstatus, status);
}
