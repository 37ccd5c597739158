// How a system call reaches the memory of the calling process. It may do just what the process
// could do itself, and it touches heap pages as the process would. None of these ever waits.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Each returns how many bytes it copied before it met a bad address or ran out of memory.
size_t copy_to_user(uint64_t address, const void *source, size_t size);
size_t copy_from_user(void *destination, uint64_t address, size_t size);

// For values that are of no use in part.
bool put_user(uint64_t address, const void *source, size_t size);
bool get_user(void *destination, uint64_t address, size_t size);

// False if the string cannot be read, or if it does not fit in `capacity` bytes with its NUL.
bool get_user_string(char *destination, uint64_t address, size_t capacity);

// What read or write returns when it had to stop after `done` bytes.
static inline int64_t short_count(size_t done) {
    return done > 0 ? (int64_t)done : -1;
}
