// Transactions. The changes of one reach the disk together or, after a crash, not at all.
//
// There is one transaction at a time, and all use of the file system, reading too, happens inside
// it. That is the file system's only lock: no block and no inode needs one of its own.
#pragma once

#include "abi/disk_format.h"

enum { MAX_TRANSACTION_BLOCKS = 24 }; // how many different blocks one may change

void transaction_begin(void);
void transaction_end(void);

// Blocks are not handed back. A pointer for reading stays good while the cache holds the block,
// which is until some two hundred others have been used. One for changing lasts the transaction.
const void *block_read(block_number number);
void *block_change(block_number number);
void block_clear(block_number number);

// Finishes the transaction that a crash interrupted, if it had reached the log.
void log_recover(void);
