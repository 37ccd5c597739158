// The second allocator: superpages of 2 MiB, from a part of RAM that kalloc never sees.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// Takes about an eighth of RAM, from its end, and returns the end of what is left.
uint64_t pool_init(uint64_t ram_end);

void *pool_take(void) __attribute__((noipa)); // a superpage as its last owner left it, or null
void pool_put_back(void *superpage) __attribute__((noipa));

bool pool_contains(const void *address);
