// cat [FILE...]: copies files, or standard input, to standard output.
#include "user/lib/user.h"

static bool copy_out(int descriptor, const char *name) {
    static char buffer[PAGE_SIZE];
    int count;

    (void)name;
    while ((count = read(descriptor, buffer, sizeof buffer)) > 0) {
        if (write(STDOUT, buffer, count) != count)
            die("cat: cannot write\n");
    }
    return count == 0;
}

int main(int argc, char **argv) {
    return for_each_input("cat", argv + (argc > 0), copy_out);
}
