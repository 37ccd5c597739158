#include "kernel/fs/transfer.h"

#include "kernel/fs/content.h"
#include "kernel/fs/inode.h"
#include "kernel/fs/log.h"
#include "kernel/user_memory.h"
#include "lib/numbers.h"

// How much one transaction writes. Unaligned, it covers one block more; the indirect block may be
// new as well; each new block may change another block of the bitmap; and there is the inode.
enum { BATCH_BLOCKS = 8, BATCH_SIZE = BATCH_BLOCKS * BLOCK_SIZE };
_Static_assert(2 * (BATCH_BLOCKS + 2) + 1 <= MAX_TRANSACTION_BLOCKS, "a batch must fit in the log");

int64_t transfer_to_user(inode_number inode, uint32_t *offset, uint64_t address, size_t size) {
    size_t done = 0;

    transaction_begin();
    uint32_t file_size = inode_read(inode)->size;
    size = *offset < file_size ? smaller(size, file_size - *offset) : 0;
    while (done < size) {
        size_t piece = smaller(size - done, rest_of_block(*offset));
        size_t copied = copy_to_user(address + done, content_at(inode, *offset), piece);

        *offset += copied;
        done += copied;
        if (copied < piece)
            break;
    }
    transaction_end();
    return size == 0 ? 0 : short_count(done);
}

static size_t write_batch(inode_number inode, uint32_t *offset, uint64_t address, size_t size) {
    size_t done = 0;

    transaction_begin();
    while (done < size) {
        void *bytes = content_to_change(inode, *offset);
        if (bytes == NULL)
            break;

        size_t piece = smaller(size - done, rest_of_block(*offset));
        size_t copied = copy_from_user(bytes, address + done, piece);
        *offset += copied;
        done += copied;
        content_extend(inode, *offset);
        if (copied < piece)
            break;
    }
    transaction_end();
    return done;
}

int64_t transfer_from_user(inode_number inode, uint32_t *offset, uint64_t address, size_t size) {
    size_t done = 0;

    while (done < size) {
        size_t batch = smaller(size - done, BATCH_SIZE);
        size_t written = write_batch(inode, offset, address + done, batch);

        done += written;
        if (written < batch)
            break;
    }
    return short_count(done);
}
