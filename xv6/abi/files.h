// What open and fstat exchange with a program.
#pragma once

#include <stdint.h>

enum open_flag {
    O_RDONLY = 0,
    O_WRONLY = 1 << 0,
    O_RDWR = 1 << 1,
    O_CREATE = 1 << 9,
    O_TRUNC = 1 << 10,
};

enum inode_type { TYPE_FREE, TYPE_DIRECTORY, TYPE_FILE, TYPE_DEVICE };

enum { CONSOLE_MAJOR = 1 }; // the only device

struct stat {
    int32_t disk;
    uint32_t inode;
    int16_t type;
    int16_t links;
    uint32_t padding; // named, so that an initializer clears it and no kernel bytes leak
    uint64_t size;
};
