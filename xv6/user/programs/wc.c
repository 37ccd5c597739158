// wc [FILE...]: counts lines, words and bytes.
#include "user/lib/user.h"

static bool count_input(int descriptor, const char *name) {
    static char buffer[PAGE_SIZE];
    long lines = 0, words = 0, bytes = 0;
    bool after_space = true;
    int count;

    while ((count = read(descriptor, buffer, sizeof buffer)) > 0) {
        bytes += count;
        for (char *next = buffer; next < buffer + count; next++) {
            bool is_space = *next == ' ' || (*next >= '\t' && *next <= '\r');
            lines += *next == '\n';
            words += after_space && !is_space;
            after_space = is_space;
        }
    }
    if (count < 0)
        return false;
    printf("%ld %ld %ld%s%s\n", lines, words, bytes, *name ? " " : "", name);
    return true;
}

int main(int argc, char **argv) {
    return for_each_input("wc", argv + (argc > 0), count_input);
}
