#include "kernel/file.h"

#include "abi/limits.h"
#include "kernel/console.h"
#include "kernel/fs/content.h"
#include "kernel/fs/inode.h"
#include "kernel/fs/log.h"
#include "kernel/fs/path.h"
#include "kernel/fs/transfer.h"
#include "kernel/fs/tree.h"
#include "kernel/pipe.h"
#include "kernel/spinlock.h"

// Enough for every descriptor and working directory, and for one more that each process is opening.
// So a search for a vacant slot always ends.
enum { MAX_OPEN_FILES = MAX_PROCESSES * (MAX_DESCRIPTORS + 2), DISK_NUMBER = 1 };

static struct spinlock table_lock;
static struct file table[MAX_OPEN_FILES];

static struct file *add_to_table(struct file initial) {
    struct file *file = table;

    spin_lock(&table_lock);
    while (file->references > 0)
        file++;
    *file = initial;
    file->references = 1;
    spin_unlock(&table_lock);
    return file;
}

static bool may_open(const struct inode *inode, int flags) {
    if (inode->type == TYPE_DIRECTORY)
        return flags == O_RDONLY;
    return inode->type == TYPE_FILE || inode->major == CONSOLE_MAJOR;
}

static struct file *open_inode(inode_number inode, int flags) {
    enum inode_type type = inode_read(inode)->type;

    if (type == TYPE_FILE && (flags & O_TRUNC))
        content_discard(inode);
    inode_hold(inode);
    return add_to_table((struct file){
        .kind = type == TYPE_DEVICE ? FILE_CONSOLE : FILE_ON_DISK,
        .readable = !(flags & O_WRONLY),
        .writable = flags & (O_WRONLY | O_RDWR),
        .inode = inode,
    });
}

struct file *file_open(const char *path, int flags) {
    struct file *file = NULL;

    transaction_begin();
    inode_number inode = path_lookup(path);
    if (inode == 0 && (flags & O_CREATE))
        inode = tree_create(path, &(struct inode){.type = TYPE_FILE});
    if (inode != 0 && may_open(inode_read(inode), flags))
        file = open_inode(inode, flags);
    transaction_end();
    return file;
}

struct file *file_open_directory(const char *path) {
    struct file *file = NULL;

    transaction_begin();
    inode_number inode = path_lookup(path);
    if (inode != 0 && inode_read(inode)->type == TYPE_DIRECTORY)
        file = open_inode(inode, O_RDONLY);
    transaction_end();
    return file;
}

bool file_open_pipe(struct file **reader, struct file **writer) {
    struct pipe *pipe = pipe_create();
    if (pipe == NULL)
        return false;
    *reader = add_to_table((struct file){.kind = FILE_PIPE, .pipe = pipe, .readable = true});
    *writer = add_to_table((struct file){.kind = FILE_PIPE, .pipe = pipe, .writable = true});
    return true;
}

struct file *file_share(struct file *file) {
    spin_lock(&table_lock);
    file->references++;
    spin_unlock(&table_lock);
    return file;
}

void file_close(struct file *file) {
    spin_lock(&table_lock);
    file->references--;
    struct file closed = *file; // the slot may be reused as soon as the lock is free
    spin_unlock(&table_lock);

    if (closed.references > 0)
        return;
    if (closed.kind == FILE_PIPE) {
        pipe_close_end(closed.pipe, closed.writable);
    } else {
        transaction_begin();
        inode_let_go(closed.inode);
        transaction_end();
    }
}

bool file_status(struct file *file, struct stat *status) {
    if (file->kind == FILE_PIPE)
        return false;

    transaction_begin();
    const struct inode *inode = inode_read(file->inode);
    *status = (struct stat){
        .disk = DISK_NUMBER,
        .inode = file->inode,
        .type = inode->type,
        .links = inode->links,
        .size = inode->size,
    };
    transaction_end();
    return true;
}

int64_t file_read(struct file *file, uint64_t address, size_t size) {
    if (!file->readable)
        return -1;
    if (size == 0)
        return 0;
    switch (file->kind) {
    case FILE_PIPE:
        return pipe_read(file->pipe, address, size);
    case FILE_CONSOLE:
        return console_read(address, size);
    default:
        return transfer_to_user(file->inode, &file->offset, address, size);
    }
}

int64_t file_write(struct file *file, uint64_t address, size_t size) {
    if (!file->writable)
        return -1;
    if (size == 0)
        return 0;
    switch (file->kind) {
    case FILE_PIPE:
        return pipe_write(file->pipe, address, size);
    case FILE_CONSOLE:
        return console_write(address, size);
    default:
        return transfer_from_user(file->inode, &file->offset, address, size);
    }
}
