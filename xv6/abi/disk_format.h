// The layout of an xv6 disk. Every number on it is little-endian.
//
//     | unused | superblock | log header, log blocks | inodes | bitmap of used blocks | data |
#pragma once

#include <stdint.h>

typedef uint32_t block_number; // 0 means none
typedef uint16_t inode_number; // 0 means none

enum {
    BLOCK_SIZE = 1024,
    SUPERBLOCK = 1,
    DISK_MAGIC = 0x10203040,
    ROOT_INODE = 1,
    NAME_SIZE = 14,
    DIRECT_BLOCKS = 12,
    INDIRECT_BLOCKS = BLOCK_SIZE / sizeof(block_number),
    MAX_FILE_SIZE = (DIRECT_BLOCKS + INDIRECT_BLOCKS) * BLOCK_SIZE,
    BITS_PER_BLOCK = 8 * BLOCK_SIZE,
};

struct superblock {
    uint32_t magic;
    uint32_t total_blocks;
    uint32_t data_blocks;
    uint32_t inodes;
    uint32_t log_blocks; // the header included
    block_number log_start;
    block_number inode_start;
    block_number bitmap_start;
};

// A count above zero says that the log holds a whole transaction, which may not be home yet.
struct log_header {
    uint32_t count;
    block_number homes[BLOCK_SIZE / sizeof(block_number) - 1];
};

struct inode {
    uint16_t type; // an enum inode_type
    uint16_t major;
    uint16_t minor;
    uint16_t links; // a directory's "." is not counted; the ".." of each subdirectory is
    uint32_t size;
    block_number direct[DIRECT_BLOCKS];
    block_number indirect;
};

enum { INODES_PER_BLOCK = BLOCK_SIZE / sizeof(struct inode) };

struct directory_entry {
    inode_number inode;   // 0 in a vacant entry
    char name[NAME_SIZE]; // padded with NULs; a name of full length has none
};
