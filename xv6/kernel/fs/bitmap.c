#include "kernel/fs/bitmap.h"

#include "kernel/fs/log.h"
#include "kernel/fs/mount.h"
#include "kernel/print.h"

enum { WORD_BITS = 64 };

static block_number bitmap_block_of(block_number block) {
    return superblock.bitmap_start + block / BITS_PER_BLOCK;
}

static unsigned word_index_of(block_number block) {
    return block % BITS_PER_BLOCK / WORD_BITS;
}

static uint64_t bit_of(block_number block) {
    return 1ul << block % WORD_BITS;
}

static uint64_t word_of(block_number block) {
    const uint64_t *words = block_read(bitmap_block_of(block));
    return words[word_index_of(block)];
}

static void flip(block_number block) {
    uint64_t *words = block_change(bitmap_block_of(block));
    words[word_index_of(block)] ^= bit_of(block);
}

block_number block_allocate(void) {
    for (block_number block = 0; block < superblock.total_blocks; block += WORD_BITS) {
        uint64_t used = word_of(block);
        if (used == UINT64_MAX)
            continue;

        while (used & bit_of(block))
            block++;
        if (block >= superblock.total_blocks)
            break;
        flip(block);
        block_clear(block);
        return block;
    }
    return 0;
}

void block_free(block_number block) {
    if (!(word_of(block) & bit_of(block)))
        panic("block_free: the block is not in use");
    flip(block);
}
