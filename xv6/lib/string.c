// Filling and copying pages is most of what this kernel does, and under lockstep every instruction
// is paid for twice. So memset and memmove work in strides of whole words where they can.
#include "lib/string.h"

#include <stdbool.h>
#include <stdint.h>

enum { WORD = sizeof(uint64_t), STRIDE_WORDS = 16, STRIDE = STRIDE_WORDS * WORD };

static bool is_aligned(const void *pointer) {
    return (uintptr_t)pointer % WORD == 0;
}

void *memset(void *destination, int byte, size_t size) {
    uint8_t *to = destination;
    uint8_t *end = to + size;
    uint64_t word = (uint8_t)byte * 0x0101010101010101ul;

    while (to < end && !is_aligned(to))
        *to++ = byte;
    for (uint8_t *stop = end - (end - to) % STRIDE; to < stop; to += STRIDE) {
#pragma GCC unroll 16
        for (int i = 0; i < STRIDE_WORDS; i++)
            ((uint64_t *)to)[i] = word;
    }
    for (; end - to >= WORD; to += WORD)
        *(uint64_t *)to = word;
    while (to < end)
        *to++ = byte;
    return destination;
}

static void copy_upward(uint8_t *to, const uint8_t *from, size_t size) {
    uint8_t *end = to + size;

    while (to < end && !is_aligned(to))
        *to++ = *from++;
    if (is_aligned(from)) {
        for (uint8_t *stop = end - (end - to) % STRIDE; to < stop; to += STRIDE, from += STRIDE) {
#pragma GCC unroll 16
            for (int i = 0; i < STRIDE_WORDS; i++)
                ((uint64_t *)to)[i] = ((const uint64_t *)from)[i];
        }
        for (; end - to >= WORD; to += WORD, from += WORD)
            *(uint64_t *)to = *(const uint64_t *)from;
    }
    while (to < end)
        *to++ = *from++;
}

static void copy_downward(uint8_t *to, const uint8_t *from, size_t size) {
    if (is_aligned(to + size) && is_aligned(from + size)) {
        for (; size >= WORD; size -= WORD)
            *(uint64_t *)(to + size - WORD) = *(const uint64_t *)(from + size - WORD);
    }
    while (size-- > 0)
        to[size] = from[size];
}

void *memmove(void *destination, const void *source, size_t size) {
    bool starts_inside_source = (uintptr_t)destination - (uintptr_t)source < size;
    if (starts_inside_source)
        copy_downward(destination, source, size);
    else
        copy_upward(destination, source, size);
    return destination;
}

void *memcpy(void *destination, const void *source, size_t size) {
    copy_upward(destination, source, size);
    return destination;
}

int memcmp(const void *left, const void *right, size_t size) {
    for (size_t i = 0; i < size; i++) {
        int difference = ((const uint8_t *)left)[i] - ((const uint8_t *)right)[i];
        if (difference != 0)
            return difference;
    }
    return 0;
}

size_t strlen(const char *text) {
    return strchr(text, '\0') - text;
}

int strcmp(const char *left, const char *right) {
    return strncmp(left, right, SIZE_MAX);
}

int strncmp(const char *left, const char *right, size_t limit) {
    for (size_t i = 0; i < limit; i++) {
        if (left[i] != right[i] || left[i] == '\0')
            return (uint8_t)left[i] - (uint8_t)right[i];
    }
    return 0;
}

char *strchr(const char *text, int wanted) {
    for (; *text != (char)wanted; text++) {
        if (*text == '\0')
            return NULL;
    }
    return (char *)text;
}
