#include "kernel/fs/inode.h"

#include "kernel/fs/content.h"
#include "kernel/fs/log.h"
#include "kernel/fs/mount.h"
#include "kernel/print.h"

static uint16_t holders[MAX_INODES];

static block_number block_of(inode_number number) {
    if (number == 0 || number >= superblock.inodes)
        panic("inode: no such number on this disk");
    return superblock.inode_start + number / INODES_PER_BLOCK;
}

const struct inode *inode_read(inode_number number) {
    const struct inode *inodes = block_read(block_of(number));
    return &inodes[number % INODES_PER_BLOCK];
}

struct inode *inode_change(inode_number number) {
    struct inode *inodes = block_change(block_of(number));
    return &inodes[number % INODES_PER_BLOCK];
}

inode_number inode_allocate(const struct inode *initial) {
    for (uint32_t number = ROOT_INODE; number < superblock.inodes; number++) {
        if (inode_read(number)->type == TYPE_FREE) {
            *inode_change(number) = *initial;
            return number;
        }
    }
    return 0;
}

void inode_free_if_unused(inode_number number) {
    const struct inode *inode = inode_read(number);

    if (inode->type != TYPE_FREE && inode->links == 0 && holders[number] == 0) {
        content_discard(number);
        inode_change(number)->type = TYPE_FREE;
    }
}

void inode_hold(inode_number number) {
    holders[number]++;
}

void inode_let_go(inode_number number) {
    holders[number]--;
    inode_free_if_unused(number);
}
