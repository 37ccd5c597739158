#include "kernel/fs/content.h"

#include "kernel/fs/bitmap.h"
#include "kernel/fs/inode.h"
#include "kernel/fs/log.h"
#include "lib/numbers.h"
#include "lib/string.h"

// The disk block that is the file's index'th, or 0.
static block_number find_block(inode_number number, unsigned index) {
    const struct inode *inode = inode_read(number);

    if (index < DIRECT_BLOCKS)
        return inode->direct[index];
    if (inode->indirect == 0 || index >= DIRECT_BLOCKS + INDIRECT_BLOCKS)
        return 0;
    const block_number *indirect = block_read(inode->indirect);
    return indirect[index - DIRECT_BLOCKS];
}

// 0 if the disk is full.
static block_number add_block(inode_number number, unsigned index) {
    struct inode *inode = inode_change(number);

    if (index < DIRECT_BLOCKS)
        return inode->direct[index] = block_allocate();
    if (inode->indirect == 0)
        inode->indirect = block_allocate();
    if (inode->indirect == 0)
        return 0;
    block_number *indirect = block_change(inode->indirect);
    return indirect[index - DIRECT_BLOCKS] = block_allocate();
}

// A size that overstates the content, as some image builders give a directory, reads as zeros.
const void *content_at(inode_number inode, uint32_t offset) {
    static const _Alignas(uint64_t) char zeros[BLOCK_SIZE];
    block_number block = find_block(inode, offset / BLOCK_SIZE);
    const char *data = block ? block_read(block) : zeros;
    return data + offset % BLOCK_SIZE;
}

void *content_to_change(inode_number inode, uint32_t offset) {
    if (offset > inode_read(inode)->size || offset >= MAX_FILE_SIZE)
        return NULL;

    block_number block = find_block(inode, offset / BLOCK_SIZE);
    if (block == 0)
        block = add_block(inode, offset / BLOCK_SIZE);
    return block ? (char *)block_change(block) + offset % BLOCK_SIZE : NULL;
}

void content_extend(inode_number inode, uint32_t end) {
    if (end > inode_read(inode)->size)
        inode_change(inode)->size = end;
}

bool content_read(inode_number inode, uint64_t offset, void *destination, size_t size) {
    uint32_t file_size = inode_read(inode)->size;
    if (offset > file_size || size > file_size - offset)
        return false;

    for (size_t done = 0; done < size;) {
        size_t piece = smaller(size - done, rest_of_block(offset + done));
        memcpy((char *)destination + done, content_at(inode, offset + done), piece);
        done += piece;
    }
    return true;
}

// Goes by the pointers and not by the size, since a failed write can leave a block past the end.
static void free_blocks(const block_number *blocks, int count) {
    for (int i = 0; i < count; i++) {
        if (blocks[i] != 0)
            block_free(blocks[i]);
    }
}

void content_discard(inode_number number) {
    struct inode *inode = inode_change(number);

    free_blocks(inode->direct, DIRECT_BLOCKS);
    if (inode->indirect != 0) {
        free_blocks(block_read(inode->indirect), INDIRECT_BLOCKS);
        block_free(inode->indirect);
    }
    memset(inode->direct, 0, sizeof inode->direct);
    inode->indirect = 0;
    inode->size = 0;
}
