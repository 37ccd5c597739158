// The console: typed input is echoed, can be edited, and reaches a reader a line at a time.
#pragma once

#include <stddef.h>
#include <stdint.h>

// Takes a typed character, in the UART's interrupt.
void console_receive(char character);

int64_t console_read(uint64_t address, size_t size);
int64_t console_write(uint64_t address, size_t size);
