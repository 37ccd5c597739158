// What the utilities do with their command-line operands.
#include "user/lib/user.h"

int stat(const char *path, struct stat *status) {
    int descriptor = open(path, O_RDONLY);
    if (descriptor < 0)
        return -1;

    int result = fstat(descriptor, status);
    close(descriptor);
    return result;
}

bool parse_count(const char *text, int *value) {
    int64_t total = 0;

    do {
        if (*text < '0' || *text > '9')
            return false;
        total = 10 * total + (*text - '0');
        if (total > INT32_MAX)
            return false;
    } while (*++text != '\0');
    *value = total;
    return true;
}

int for_each_input(const char *program, char **paths,
                   bool (*consume)(int descriptor, const char *name)) {
    int status = 0;

    if (*paths == NULL && !consume(STDIN, ""))
        die("%s: cannot read standard input\n", program);
    for (; *paths != NULL; paths++) {
        int descriptor = open(*paths, O_RDONLY);
        if (descriptor < 0 || !consume(descriptor, *paths)) {
            dprintf(STDERR, "%s: cannot read %s\n", program, *paths);
            status = 1;
        }
        close(descriptor);
    }
    return status;
}
