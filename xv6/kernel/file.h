// An open file: what a descriptor, or a process's working directory, refers to.
#pragma once

#include "abi/disk_format.h"
#include "abi/files.h"

#include <stdbool.h>
#include <stddef.h>

struct file {
    int references; // under the table's lock; 0 in a vacant slot
    enum { FILE_ON_DISK, FILE_CONSOLE, FILE_PIPE } kind;
    bool readable;
    bool writable;
    struct pipe *pipe;
    inode_number inode; // 0 for a pipe
    uint32_t offset;    // used only inside a transaction
};

// Each gives null, or false, on failure.
struct file *file_open(const char *path, int flags);
struct file *file_open_directory(const char *path);
bool file_open_pipe(struct file **reader, struct file **writer);
bool file_status(struct file *file, struct stat *status);

struct file *file_share(struct file *file);
void file_close(struct file *file);

// The address is in the calling process. Each returns a count, or -1.
int64_t file_read(struct file *file, uint64_t address, size_t size);
int64_t file_write(struct file *file, uint64_t address, size_t size);
