// Inodes. The kernel knows one by its number and works on it in place, in its cached block.
// An inode lives while it has a link on the disk or a holder in memory.
#pragma once

#include "abi/disk_format.h"
#include "abi/files.h"

enum { MAX_INODES = 1 << 8 * sizeof(inode_number) };

// The pointers last as long as those of block_read and block_change.
const struct inode *inode_read(inode_number number);
struct inode *inode_change(inode_number number);

inode_number inode_allocate(const struct inode *initial); // 0 if none is free
void inode_free_if_unused(inode_number number);

void inode_hold(inode_number number);
void inode_let_go(inode_number number);
