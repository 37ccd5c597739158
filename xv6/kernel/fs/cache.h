// Recently used disk blocks. Only the holder of the transaction comes here, so nothing is locked.
#pragma once

#include "abi/disk_format.h"

#include <stdbool.h>

enum { CACHED_BLOCKS = 256 };

struct cached_block {
    _Alignas(uint64_t) uint8_t data[BLOCK_SIZE];
    block_number number;
    bool loaded;  // false until the caller has filled the data
    bool changed; // by the open transaction; such a block is never evicted
    struct cached_block *older;
};

// The block's place in the cache. If it has none, it takes that of the least recently used.
struct cached_block *cache_find(block_number number);
