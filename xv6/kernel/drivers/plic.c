#include "kernel/drivers/plic.h"

#include "abi/memory_map.h"
#include "kernel/drivers/uart.h"
#include "kernel/drivers/virtio_disk.h"
#include "kernel/hart.h"

enum {
    PRIORITIES = 0x0, // a word for each source
    ENABLES = 0x2000, // a bit for each source
    ENABLES_STRIDE = 0x80,
    THRESHOLD = 0x200000,
    CLAIM = 0x200004,
    CONTEXT_STRIDE = 0x1000,
};

static volatile uint32_t *plic_register(uint64_t offset) {
    return (uint32_t *)(PLIC_BASE + offset);
}

// Each hart has two contexts: one for machine mode, then one for supervisor mode.
static int this_context(void) {
    return 2 * this_hart()->number + 1;
}

// A source of priority 0 never interrupts.
void plic_init(void) {
    plic_register(PRIORITIES)[UART_IRQ] = 1;
    plic_register(PRIORITIES)[VIRTIO_IRQ] = 1;
}

void plic_init_hart(void) {
    *plic_register(ENABLES + this_context() * ENABLES_STRIDE) = 1 << UART_IRQ | 1 << VIRTIO_IRQ;
    *plic_register(THRESHOLD + this_context() * CONTEXT_STRIDE) = 0;
}

void plic_interrupt(void) {
    volatile uint32_t *claim = plic_register(CLAIM + this_context() * CONTEXT_STRIDE);
    uint32_t source = *claim;

    if (source == 0) // another hart was quicker
        return;
    if (source == UART_IRQ)
        uart_interrupt();
    if (source == VIRTIO_IRQ)
        disk_interrupt();
    *claim = source; // lets the source interrupt again
}
