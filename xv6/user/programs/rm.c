// rm PATH...: removes files and empty directories.
#include "user/lib/user.h"

int main(int argc, char **argv) {
    int status = 0;

    if (argc < 2)
        die("usage: rm PATH...\n");
    for (char **path = argv + 1; *path != NULL; path++) {
        if (unlink(*path) < 0) {
            dprintf(STDERR, "rm: cannot remove %s\n", *path);
            status = 1;
        }
    }
    return status;
}
