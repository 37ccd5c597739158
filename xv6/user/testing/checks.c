// A check that fails says where, and ends its process with status 1.
#include "user/testing/testing.h"

void check(bool holds, const char *text, const char *file, int line) {
    if (!holds)
        die("%s:%d: %s is false\n", file, line, text);
}

void check_equal(long actual, long expected, const char *text, const char *file, int line) {
    if (actual != expected)
        die("%s:%d: %s is %ld, not %ld\n", file, line, text, actual, expected);
}

void check_text(const char *actual, const char *expected, const char *file, int line) {
    if (strcmp(actual, expected) != 0)
        die("%s:%d: the text is \"%s\", not \"%s\"\n", file, line, actual, expected);
}

int status_of(int pid) {
    int status;
    CHECK_EQUAL(wait(&status), pid);
    return status;
}

void join_children(int count) {
    while (count-- > 0) {
        int status;
        CHECK(wait(&status) > 0);
        CHECK_EQUAL(status, 0);
    }
}
