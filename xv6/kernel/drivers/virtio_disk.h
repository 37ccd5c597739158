// The disk. It takes one request at a time, which the file system's single lock ensures.
#pragma once

#include "abi/disk_format.h"

void disk_init(void);
void disk_interrupt(void);

// Each moves one block, and makes this process wait until it is done.
void disk_read(block_number block, void *data);
void disk_write(block_number block, const void *data);
