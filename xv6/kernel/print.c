#include "kernel/print.h"

#include "kernel/drivers/uart.h"
#include "kernel/riscv.h"
#include "kernel/spinlock.h"

static struct spinlock output_lock;
static _Atomic int panicked; // an int, since the hart can swap nothing smaller

// After a panic the other harts fall silent, so that its message is the last.
static void put_unless_panicked(struct sink *sink, char character) {
    (void)sink;
    while (panicked)
        continue;
    uart_put(character);
}

static struct sink output = {put_unless_panicked};

void printf(const char *pattern, ...) {
    va_list arguments;

    va_start(arguments, pattern);
    spin_lock(&output_lock);
    format(&output, pattern, arguments);
    spin_unlock(&output_lock);
    va_end(arguments);
}

void print_bytes(const char *bytes, size_t size) {
    spin_lock(&output_lock);
    for (size_t i = 0; i < size; i++)
        put_unless_panicked(&output, bytes[i]);
    spin_unlock(&output_lock);
}

static void put_without_lock(const char *text) {
    while (*text != '\0')
        uart_put(*text++);
}

// Takes no lock, since a lock may be what went wrong.
void panic(const char *message) {
    interrupts_disable();
    if (!__atomic_exchange_n(&panicked, true, __ATOMIC_SEQ_CST)) {
        put_without_lock("panic: ");
        put_without_lock(message);
        put_without_lock("\n");
    }
    for (;;)
        continue;
}
