// Changes to the tree of names, with the link counts that go with them. Call inside a transaction.
#pragma once

#include "abi/disk_format.h"

#include <stdbool.h>

// Makes a file, device or directory, as `initial` says. 0 if the name is taken or there is no room.
inode_number tree_create(const char *path, const struct inode *initial);

bool tree_link(const char *old_path, const char *new_path);
bool tree_unlink(const char *path);
