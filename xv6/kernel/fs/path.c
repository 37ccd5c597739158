#include "kernel/fs/path.h"

#include "kernel/file.h"
#include "kernel/fs/inode.h"
#include "kernel/process.h"

static const char *skip_slashes(const char *path) {
    while (*path == '/')
        path++;
    return path;
}

// Takes the first name off a path, and returns the rest.
static const char *take_name(const char *path, struct name *name) {
    *name = (struct name){0};
    for (int length = 0; *path != '\0' && *path != '/'; path++) {
        if (length < NAME_SIZE)
            name->bytes[length++] = *path;
    }
    return skip_slashes(path);
}

static inode_number starting_point(const char *path) {
    return *path == '/' ? ROOT_INODE : this_process()->directory->inode;
}

// A removed directory can still be someone's working directory. It is a dead end: its ".." may
// name a freed inode, and a file made in it could never be reached or freed.
static bool is_live_directory(inode_number number) {
    const struct inode *inode = inode_read(number);
    return inode->type == TYPE_DIRECTORY && inode->links > 0;
}

inode_number path_parent(const char *path, struct name *last) {
    inode_number directory = starting_point(path);

    path = skip_slashes(path);
    while (*path != '\0' && directory != 0 && is_live_directory(directory)) {
        path = take_name(path, last);
        if (*path == '\0')
            return directory;
        directory = directory_find(directory, last);
    }
    return 0;
}

inode_number path_lookup(const char *path) {
    if (*skip_slashes(path) == '\0')
        return starting_point(path);

    struct name last;
    inode_number parent = path_parent(path, &last);
    return parent ? directory_find(parent, &last) : 0;
}
