// The kernel's own output.
#pragma once

#include "lib/format.h"

#include <stddef.h>

// The output of one call is never mixed with another's.
void printf(const char *pattern, ...) PRINTF_LIKE(1);
void print_bytes(const char *bytes, size_t size);

// Tandem watches this symbol, so it must stay one real function, with the message in a0.
_Noreturn void panic(const char *message) __attribute__((noipa));
