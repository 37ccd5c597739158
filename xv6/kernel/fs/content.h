// The bytes of a file or directory. They have no holes: a file grows only at its end.
#pragma once

#include "abi/disk_format.h"

#include <stdbool.h>
#include <stddef.h>

// A pointer from these two is good up to the end of its block.
const void *content_at(inode_number inode, uint32_t offset);  // the offset is below the size
void *content_to_change(inode_number inode, uint32_t offset); // null if the file cannot grow there

static inline size_t rest_of_block(uint32_t offset) {
    return BLOCK_SIZE - offset % BLOCK_SIZE;
}

// Records that the content now reaches at least to `end`.
void content_extend(inode_number inode, uint32_t end);

// Copies into the kernel. False if the range is not wholly inside the file.
bool content_read(inode_number inode, uint64_t offset, void *destination, size_t size);

// Frees every block, and makes the size 0.
void content_discard(inode_number inode);
