#include "user/testing/testing.h"

char load(const void *address) {
    return *(const volatile char *)address;
}

void store(void *address, char value) {
    *(volatile char *)address = value;
}

char *grow(int size) {
    char *start = sbrk(size);
    CHECK(start != SBRK_FAILED);
    return start;
}

char *fresh_pages(int count) {
    grow(-(uintptr_t)sbrk(0) % PAGE_SIZE);
    return grow(count * PAGE_SIZE);
}

char *stack_page(void) {
    return (char *)page_floor((uintptr_t)__builtin_frame_address(0));
}

bool is_filled(const void *bytes, char value, size_t size) {
    for (size_t i = 0; i < size; i++) {
        if (((const char *)bytes)[i] != value)
            return false;
    }
    return true;
}

// An eager kernel refuses the sbrk, and a lazy one the fstat. The large step only saves calls.
int exhaust_memory(void) {
    int root = must_open("/", O_RDONLY);
    int obtained = 0;

    fresh_pages(0);
    for (int step = 64; step > 0;) {
        char *start = sbrk(step * PAGE_SIZE);
        int touched = 0;
        if (start != SBRK_FAILED) {
            while (touched < step && fstat(root, (struct stat *)(start + touched * PAGE_SIZE)) == 0)
                touched++;
        }
        obtained += touched;
        if (touched == step)
            continue;
        if (start != SBRK_FAILED)
            sbrk((touched - step) * PAGE_SIZE);
        step /= 2;
    }
    close(root);
    return obtained;
}
