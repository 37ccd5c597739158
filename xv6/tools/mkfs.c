// mkfs IMAGE FILE...
//
// Builds an xv6 disk image whose root directory holds the given files. Runs on the host.
#define _POSIX_C_SOURCE 200809L

#include "abi/disk_format.h"
#include "abi/files.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "structures are written as they are");

enum {
    TOTAL_BLOCKS = 2000,
    INODES = 200,
    LOG_BLOCKS = 30,
    LOG_START = SUPERBLOCK + 1,
    INODE_START = LOG_START + LOG_BLOCKS,
    BITMAP_START = INODE_START + (INODES + INODES_PER_BLOCK - 1) / INODES_PER_BLOCK,
    DATA_START = BITMAP_START + (TOTAL_BLOCKS + BITS_PER_BLOCK - 1) / BITS_PER_BLOCK,
};

// The image is put together in memory, so bad input is found before anything is written.
static union {
    uint8_t bytes[BLOCK_SIZE];
    struct superblock superblock;
    struct inode inodes[INODES_PER_BLOCK];
    block_number pointers[INDIRECT_BLOCKS];
} disk[TOTAL_BLOCKS];

static block_number blocks_used = DATA_START;
static inode_number last_inode = ROOT_INODE;
static struct directory_entry root[INODES + 1] = {{ROOT_INODE, "."}, {ROOT_INODE, ".."}};
static size_t root_entries = 2;

static _Noreturn void fail(const char *path, const char *problem) {
    fprintf(stderr, "mkfs: %s: %s\n", path, problem);
    exit(2);
}

static block_number take_block(const char *path) {
    if (blocks_used == TOTAL_BLOCKS)
        fail(path, "no room is left on the disk");
    return blocks_used++;
}

static void store(const char *path, inode_number number, enum inode_type type, const void *content,
                  size_t size) {
    struct inode *inode =
        &disk[INODE_START + number / INODES_PER_BLOCK].inodes[number % INODES_PER_BLOCK];

    *inode = (struct inode){.type = type, .links = 1, .size = size};
    for (size_t index = 0; index * BLOCK_SIZE < size; index++) {
        if (index == DIRECT_BLOCKS)
            inode->indirect = take_block(path);

        block_number block = take_block(path);
        if (index < DIRECT_BLOCKS)
            inode->direct[index] = block;
        else
            disk[inode->indirect].pointers[index - DIRECT_BLOCKS] = block;

        size_t rest = size - index * BLOCK_SIZE;
        memcpy(disk[block].bytes, (const char *)content + index * BLOCK_SIZE,
               rest < BLOCK_SIZE ? rest : BLOCK_SIZE);
    }
}

static inode_number add_name(const char *path) {
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;

    if (strlen(name) > NAME_SIZE)
        fail(path, "a name on an xv6 disk has at most 14 bytes");
    for (size_t i = 0; i < root_entries; i++) {
        if (strncmp(root[i].name, name, NAME_SIZE) == 0)
            fail(path, "the disk already has a file of that name");
    }
    if (last_inode + 1 == INODES)
        fail(path, "no inode is left on the disk");

    memcpy(root[root_entries].name, name, strlen(name));
    return root[root_entries++].inode = ++last_inode;
}

static void add_file(const char *path) {
    static char content[MAX_FILE_SIZE + 1];
    FILE *file = fopen(path, "rb");
    if (file == NULL)
        fail(path, strerror(errno));

    size_t size = fread(content, 1, sizeof content, file);
    if (ferror(file))
        fail(path, strerror(errno));
    if (size > MAX_FILE_SIZE)
        fail(path, "a file on an xv6 disk has at most 268 KiB");
    fclose(file);
    store(path, add_name(path), TYPE_FILE, content, size);
}

static void finish_disk(const char *image) {
    store(image, ROOT_INODE, TYPE_DIRECTORY, root, root_entries * sizeof root[0]);
    for (block_number block = 0; block < blocks_used; block++) {
        uint8_t *bitmap = disk[BITMAP_START + block / BITS_PER_BLOCK].bytes;
        bitmap[block % BITS_PER_BLOCK / 8] |= 1 << block % 8;
    }
    disk[SUPERBLOCK].superblock = (struct superblock){
        .magic = DISK_MAGIC,
        .total_blocks = TOTAL_BLOCKS,
        .data_blocks = TOTAL_BLOCKS - DATA_START,
        .inodes = INODES,
        .log_blocks = LOG_BLOCKS,
        .log_start = LOG_START,
        .inode_start = INODE_START,
        .bitmap_start = BITMAP_START,
    };
}

// With IMAGE forgotten on the command line, the first input would take its place.
static void refuse_to_replace_other_file(const char *image) {
    FILE *file = fopen(image, "rb");
    if (file == NULL)
        return;

    uint32_t magic = 0;
    if (fseek(file, SUPERBLOCK * BLOCK_SIZE, SEEK_SET) != 0 ||
        fread(&magic, sizeof magic, 1, file) != 1 || magic != DISK_MAGIC)
        fail(image, "it exists and is not an xv6 disk image; remove it, or name another");
    fclose(file);
}

// By way of a rename, so that the image is never seen half written.
static void write_image(const char *image) {
    char draft[4096];
    if (snprintf(draft, sizeof draft, "%s.%ld.tmp", image, (long)getpid()) >= (int)sizeof draft)
        fail(image, "the path is too long");

    FILE *file = fopen(draft, "wbx");
    if (file == NULL)
        fail(image, strerror(errno));
    if (fwrite(disk, sizeof disk, 1, file) != 1 || fclose(file) != 0 || rename(draft, image) != 0) {
        int error = errno;
        remove(draft);
        fail(image, strerror(error));
    }
}

int main(int argc, char **argv) {
    if (argc < 3) {
        fputs("usage: mkfs IMAGE FILE...\n", stderr);
        return 2;
    }
    refuse_to_replace_other_file(argv[1]);
    for (int i = 2; i < argc; i++)
        add_file(argv[i]);
    finish_disk(argv[1]);
    write_image(argv[1]);
    return 0;
}
