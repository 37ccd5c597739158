// From a path to an inode. A relative path starts at this process's working directory.
#pragma once

#include "kernel/fs/directory.h"

// 0 if there is no such file. The empty path names the working directory.
inode_number path_lookup(const char *path);

// Finds the directory that the path's last name belongs in, and gives that name. 0 if there is no
// such directory, or if the path has no names.
inode_number path_parent(const char *path, struct name *last);
