// Formatted output. A short message is a single write, so that processes do not mix their lines.
#include "user/lib/user.h"

struct output {
    struct sink sink; // first, so that a pointer to it is a pointer to the whole
    int descriptor;
    int used;
    char buffer[128];
};

static void flush(struct output *output) {
    if (output->used > 0)
        write(output->descriptor, output->buffer, output->used);
    output->used = 0;
}

static void put(struct sink *sink, char character) {
    struct output *output = (struct output *)sink;

    if (output->used == sizeof output->buffer)
        flush(output);
    output->buffer[output->used++] = character;
}

static void print(int descriptor, const char *pattern, va_list arguments) {
    struct output output = {.sink = {put}, .descriptor = descriptor};

    format(&output.sink, pattern, arguments);
    flush(&output);
}

void printf(const char *pattern, ...) {
    va_list arguments;

    va_start(arguments, pattern);
    print(STDOUT, pattern, arguments);
    va_end(arguments);
}

void dprintf(int descriptor, const char *pattern, ...) {
    va_list arguments;

    va_start(arguments, pattern);
    print(descriptor, pattern, arguments);
    va_end(arguments);
}

void die(const char *pattern, ...) {
    va_list arguments;

    va_start(arguments, pattern);
    print(STDERR, pattern, arguments);
    va_end(arguments);
    exit(1);
}
