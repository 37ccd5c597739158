// Which blocks of the disk are in use.
#pragma once

#include "abi/disk_format.h"

block_number block_allocate(void); // a block of zeros, or 0 if the disk is full
void block_free(block_number block);
