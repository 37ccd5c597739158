// The order in which the kernel comes up.
#include "kernel/drivers/plic.h"
#include "kernel/drivers/timer.h"
#include "kernel/drivers/uart.h"
#include "kernel/drivers/virtio_disk.h"
#include "kernel/hart.h"
#include "kernel/kalloc.h"
#include "kernel/kernel_space.h"
#include "kernel/print.h"
#include "kernel/process.h"
#include "kernel/scheduler.h"
#include "kernel/trap.h"

static struct hart harts[MAX_HARTS];
static bool machine_is_ready;

static void set_up_machine(uint64_t ram_end) {
    uart_init();
    printf("\nxv6 for Tandem: %lu MiB of RAM\n", (ram_end - RAM_BASE) >> 20);
    kalloc_init(ram_end);
    kernel_space_build(ram_end);
    plic_init();
    disk_init();
    process_start_init();
}

// Entered from boot.S, with paging and interrupts off. Only hart 0 knows where RAM ends.
_Noreturn void kernel_main(int hart_number, uint64_t ram_end, bool has_sstc) {
    hart_adopt(&harts[hart_number], hart_number);
    trap_init_hart();
    timer_init_hart(has_sstc);

    if (hart_number == 0) {
        set_up_machine(ram_end);
        __atomic_store_n(&machine_is_ready, true, __ATOMIC_RELEASE);
    }
    while (!__atomic_load_n(&machine_is_ready, __ATOMIC_ACQUIRE))
        timer_nap();

    kernel_space_enter();
    plic_init_hart();
    scheduler_run();
}
