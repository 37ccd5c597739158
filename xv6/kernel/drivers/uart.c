#include "kernel/drivers/uart.h"

#include "abi/memory_map.h"
#include "kernel/console.h"

#include <stdint.h>

struct uart_registers {
    uint8_t data;
    uint8_t interrupt_enable;
    uint8_t fifo_control;
    uint8_t line_control;
    uint8_t modem_control;
    uint8_t line_status;
};

enum { INTERRUPT_ON_RECEIVE = 1 << 0 };
enum { FIFO_ENABLE = 1 << 0 };
enum { EIGHT_BITS_NO_PARITY = 3 };
enum { STATUS_DATA_READY = 1 << 0, STATUS_CAN_SEND = 1 << 5 };

static volatile struct uart_registers *const uart = (void *)UART_BASE;

// No baud rate is set: the virt board's line has none.
void uart_init(void) {
    uart->line_control = EIGHT_BITS_NO_PARITY;
    uart->fifo_control = FIFO_ENABLE;
    uart->interrupt_enable = INTERRUPT_ON_RECEIVE;
}

void uart_put(char character) {
    while (!(uart->line_status & STATUS_CAN_SEND))
        continue;
    uart->data = character;
}

void uart_interrupt(void) {
    while (uart->line_status & STATUS_DATA_READY)
        console_receive(uart->data);
}
