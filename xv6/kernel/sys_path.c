// The calls that work on names in the file system.
#include "kernel/file.h"
#include "kernel/fs/log.h"
#include "kernel/fs/tree.h"
#include "kernel/syscall.h"
#include "kernel/user_memory.h"

static int64_t create(uint64_t path_address, struct inode initial) {
    char path[MAX_PATH];
    if (!get_user_string(path, path_address, sizeof path))
        return -1;

    transaction_begin();
    inode_number created = tree_create(path, &initial);
    transaction_end();
    return zero_if(created != 0);
}

int64_t sys_mkdir(const struct trapframe *caller) {
    return create(caller->a0, (struct inode){.type = TYPE_DIRECTORY});
}

int64_t sys_mknod(const struct trapframe *caller) {
    return create(caller->a0,
                  (struct inode){.type = TYPE_DEVICE, .major = caller->a1, .minor = caller->a2});
}

int64_t sys_link(const struct trapframe *caller) {
    char old_path[MAX_PATH], new_path[MAX_PATH];
    if (!get_user_string(old_path, caller->a0, sizeof old_path) ||
        !get_user_string(new_path, caller->a1, sizeof new_path))
        return -1;

    transaction_begin();
    bool linked = tree_link(old_path, new_path);
    transaction_end();
    return zero_if(linked);
}

int64_t sys_unlink(const struct trapframe *caller) {
    char path[MAX_PATH];
    if (!get_user_string(path, caller->a0, sizeof path))
        return -1;

    transaction_begin();
    bool unlinked = tree_unlink(path);
    transaction_end();
    return zero_if(unlinked);
}

int64_t sys_chdir(const struct trapframe *caller) {
    char path[MAX_PATH];
    if (!get_user_string(path, caller->a0, sizeof path))
        return -1;

    struct file *directory = file_open_directory(path);
    if (directory == NULL)
        return -1;
    file_close(this_process()->directory);
    this_process()->directory = directory;
    return 0;
}
