// The formatting behind both the kernel's printf and the user library's.
#pragma once

#include <stdarg.h>

#define PRINTF_LIKE(position) __attribute__((format(printf, position, position + 1)))

struct sink {
    void (*put)(struct sink *sink, char character);
};

// Knows %d, %u and %x (each also with l), %s, %c and %%, with a width and the flags - and 0.
void format(struct sink *sink, const char *pattern, va_list arguments);
