// Taking the disk into use. The layers of the file system, each built on those before it, are:
// cache, log, bitmap, inode and content, directory, path, tree and transfer.
#pragma once

#include "abi/disk_format.h"

extern struct superblock superblock;

// Checks the disk, and repairs what a crash left unfinished.
void mount_disk(void);
