// mkdir DIRECTORY...: makes directories.
#include "user/lib/user.h"

int main(int argc, char **argv) {
    int status = 0;

    if (argc < 2)
        die("usage: mkdir DIRECTORY...\n");
    for (char **path = argv + 1; *path != NULL; path++) {
        if (mkdir(*path) < 0) {
            dprintf(STDERR, "mkdir: cannot make %s\n", *path);
            status = 1;
        }
    }
    return status;
}
