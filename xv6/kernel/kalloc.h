// The allocator of physical pages.
#pragma once

#include <stdint.h>

void kalloc_init(uint64_t ram_end);

// Tandem follows every page through these two symbols, so each must stay one real function.
void *kalloc(void) __attribute__((noipa)); // a page full of junk, or null
void kfree(void *page) __attribute__((noipa));

void *kalloc_zeroed(void);
