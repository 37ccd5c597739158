#include "kernel/fs/log.h"

#include "kernel/drivers/virtio_disk.h"
#include "kernel/fs/cache.h"
#include "kernel/fs/mount.h"
#include "kernel/mutex.h"
#include "kernel/print.h"
#include "lib/numbers.h"
#include "lib/string.h"

static struct mutex transaction_mutex;
static struct cached_block *changes[MAX_TRANSACTION_BLOCKS];
static unsigned change_count;
static struct log_header header;

static block_number log_slot(unsigned index) {
    return superblock.log_start + 1 + index;
}

static void write_header(unsigned count) {
    header.count = count;
    disk_write(superblock.log_start, &header);
}

static void commit(void) {
    for (unsigned i = 0; i < change_count; i++) {
        header.homes[i] = changes[i]->number;
        disk_write(log_slot(i), changes[i]->data);
    }
    write_header(change_count); // from here on, a crash cannot undo the transaction

    for (unsigned i = 0; i < change_count; i++) {
        disk_write(changes[i]->number, changes[i]->data);
        changes[i]->changed = false;
    }
    write_header(0);
    change_count = 0;
}

void log_recover(void) {
    static char data[BLOCK_SIZE];

    disk_read(superblock.log_start, &header);
    if (header.count == 0)
        return;
    if (header.count >= superblock.log_blocks || header.count > LENGTH_OF(header.homes))
        panic("mount: the log's header is damaged");

    for (unsigned i = 0; i < header.count; i++) {
        disk_read(log_slot(i), data);
        disk_write(header.homes[i], data);
    }
    write_header(0);
}

void transaction_begin(void) {
    mutex_lock(&transaction_mutex);
}

void transaction_end(void) {
    if (change_count > 0)
        commit();
    mutex_unlock(&transaction_mutex);
}

static struct cached_block *load(block_number number) {
    struct cached_block *block = cache_find(number);

    if (!block->loaded)
        disk_read(number, block->data);
    block->loaded = true;
    return block;
}

static void *record_change(struct cached_block *block) {
    if (!block->changed) {
        if (change_count == MAX_TRANSACTION_BLOCKS)
            panic("log: the transaction is too large");
        changes[change_count++] = block;
        block->changed = true;
    }
    return block->data;
}

const void *block_read(block_number number) {
    return load(number)->data;
}

void *block_change(block_number number) {
    return record_change(load(number));
}

void block_clear(block_number number) {
    struct cached_block *block = cache_find(number);

    block->loaded = true; // what the disk has there does not matter
    memset(record_change(block), 0, BLOCK_SIZE);
}
