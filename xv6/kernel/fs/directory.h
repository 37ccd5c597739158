// The entries of one directory. Link counts are the caller's business.
#pragma once

#include "abi/disk_format.h"

#include <stdbool.h>

// A name as the disk holds it: cut to NAME_SIZE bytes, and padded with NULs.
struct name {
    char bytes[NAME_SIZE];
};

extern const struct name DOT, DOT_DOT;

bool name_is_dots(const char *name); // "." or ".."

inode_number directory_find(inode_number directory, const struct name *name); // 0 if absent
bool directory_is_empty(inode_number directory);

// The name must be absent. False if the directory cannot grow.
bool directory_add(inode_number directory, const struct name *name, inode_number inode);

// The name must be present.
void directory_remove(inode_number directory, const struct name *name);
