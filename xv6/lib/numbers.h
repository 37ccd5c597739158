// Small arithmetic that the kernel and user programs share.
#pragma once

#include "abi/memory_map.h"

#include <stdint.h>

#define LENGTH_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline uint64_t smaller(uint64_t left, uint64_t right) {
    return left < right ? left : right;
}

static inline uint64_t page_floor(uint64_t address) {
    return address - address % PAGE_SIZE;
}

static inline uint64_t page_ceiling(uint64_t address) {
    return page_floor(address + PAGE_SIZE - 1);
}
