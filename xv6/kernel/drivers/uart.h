// The 16550 serial port. Input interrupts; output is polled, so it works anywhere, even in a panic.
#pragma once

void uart_init(void);
void uart_put(char character);
void uart_interrupt(void);
