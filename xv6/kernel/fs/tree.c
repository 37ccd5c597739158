#include "kernel/fs/tree.h"

#include "kernel/fs/inode.h"
#include "kernel/fs/path.h"

static bool is_directory(inode_number inode) {
    return inode_read(inode)->type == TYPE_DIRECTORY;
}

// The directory in which the path's last name could be added, or 0.
static inode_number parent_of_new(const char *path, struct name *name) {
    inode_number parent = path_parent(path, name);
    return parent != 0 && directory_find(parent, name) == 0 ? parent : 0;
}

static bool add_link(inode_number parent, const struct name *name, inode_number inode) {
    if (!directory_add(parent, name, inode))
        return false;
    inode_change(inode)->links++;
    if (is_directory(inode))
        inode_change(parent)->links++; // for the new directory's ".."
    return true;
}

static bool add_dots(inode_number directory, inode_number parent) {
    return directory_add(directory, &DOT, directory) && directory_add(directory, &DOT_DOT, parent);
}

inode_number tree_create(const char *path, const struct inode *initial) {
    struct name name;
    inode_number parent = parent_of_new(path, &name);
    inode_number inode = parent ? inode_allocate(initial) : 0;
    if (inode == 0)
        return 0;

    bool is_complete = !is_directory(inode) || add_dots(inode, parent);
    if (is_complete && add_link(parent, &name, inode))
        return inode;
    inode_free_if_unused(inode);
    return 0;
}

// A directory gets no second name, which could make a cycle.
bool tree_link(const char *old_path, const char *new_path) {
    inode_number inode = path_lookup(old_path);
    if (inode == 0 || is_directory(inode) || inode_read(inode)->links == INT16_MAX)
        return false;

    struct name name;
    inode_number parent = parent_of_new(new_path, &name);
    return parent != 0 && add_link(parent, &name, inode);
}

bool tree_unlink(const char *path) {
    struct name name;
    inode_number parent = path_parent(path, &name);
    inode_number inode = parent ? directory_find(parent, &name) : 0;
    if (inode == 0 || name_is_dots(name.bytes))
        return false;

    if (is_directory(inode)) {
        if (!directory_is_empty(inode))
            return false;
        inode_change(parent)->links--;
    }
    directory_remove(parent, &name);
    inode_change(inode)->links--;
    inode_free_if_unused(inode);
    return true;
}
