#include "kernel/fs/mount.h"

#include "kernel/drivers/virtio_disk.h"
#include "kernel/fs/inode.h"
#include "kernel/fs/log.h"
#include "kernel/print.h"
#include "lib/string.h"

// Freeing a file may change every block of the bitmap, and has to fit in one transaction.
enum { MAX_DISK_BLOCKS = 16 * BITS_PER_BLOCK };

struct superblock superblock;

static void read_superblock(void) {
    static char block[BLOCK_SIZE];

    disk_read(SUPERBLOCK, block);
    memcpy(&superblock, block, sizeof superblock);
    if (superblock.magic != DISK_MAGIC)
        panic("mount: the disk holds no xv6 file system");
    if (superblock.log_blocks <= MAX_TRANSACTION_BLOCKS)
        panic("mount: the disk's log is too small");
    if (superblock.total_blocks > MAX_DISK_BLOCKS || superblock.inodes > MAX_INODES)
        panic("mount: the file system is too large");
}

void mount_disk(void) {
    read_superblock();
    log_recover();

    // A file that was unlinked, but still open, when the machine stopped has not been freed.
    for (uint32_t inode = ROOT_INODE; inode < superblock.inodes; inode++) {
        transaction_begin();
        inode_free_if_unused(inode);
        transaction_end();
    }
}
