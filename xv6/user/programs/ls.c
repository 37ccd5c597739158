// ls [PATH...]: lists files and directories, each with its type, inode number and size.
#include "abi/disk_format.h"
#include "user/lib/user.h"

static void show(const char *name, const struct stat *status) {
    printf("%-14s %d %u %lu\n", name, status->type, status->inode, status->size);
}

static void show_entry(const char *directory, const struct directory_entry *entry) {
    char path[MAX_PATH + 1 + NAME_SIZE + 1] = {0};
    size_t length = strlen(directory); // below MAX_PATH, or it could not have been opened
    char *name = path + length + 1;
    struct stat status;

    memcpy(path, directory, length);
    path[length] = '/';
    memcpy(name, entry->name, NAME_SIZE);
    if (stat(path, &status) == 0)
        show(name, &status);
    else
        printf("%-14s ? %u ?\n", name, entry->inode);
}

static bool list(int descriptor, const char *path) {
    struct stat status;
    struct directory_entry entry;

    if (fstat(descriptor, &status) < 0)
        return false;
    if (status.type != TYPE_DIRECTORY) {
        show(path, &status);
        return true;
    }
    while (read(descriptor, &entry, sizeof entry) == sizeof entry) {
        if (entry.inode != 0)
            show_entry(path, &entry);
    }
    return true;
}

int main(int argc, char **argv) {
    return for_each_input("ls", argc > 1 ? argv + 1 : (char *[]){".", NULL}, list);
}
