// Moving bytes between a file and the calling process, straight out of or into the cache.
#pragma once

#include "abi/disk_format.h"

#include <stddef.h>

// Each makes its own transactions, advances the offset, and returns a count or -1.
int64_t transfer_to_user(inode_number inode, uint32_t *offset, uint64_t address, size_t size);
int64_t transfer_from_user(inode_number inode, uint32_t *offset, uint64_t address, size_t size);
