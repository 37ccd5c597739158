#include "user/testing/testing.h"

int must_open(const char *path, int flags) {
    int descriptor = open(path, flags);
    if (descriptor < 0)
        die("cannot open %s\n", path);
    return descriptor;
}

void write_file(const char *path, const void *bytes, int size) {
    int descriptor = must_open(path, O_WRONLY | O_CREATE | O_TRUNC);
    CHECK_EQUAL(write(descriptor, bytes, size), size);
    CHECK_EQUAL(close(descriptor), 0);
}

void write_text(const char *path, const char *text) {
    write_file(path, text, strlen(text));
}

static const char *read_to_end_and_close(int descriptor) {
    static char text[PAGE_SIZE + 1];
    int length = 0;
    int count;

    while ((count = read(descriptor, text + length, PAGE_SIZE - length)) > 0)
        length += count;
    CHECK_EQUAL(count, 0);
    text[length] = '\0';
    close(descriptor);
    return text;
}

const char *read_text(const char *path) {
    return read_to_end_and_close(must_open(path, O_RDONLY));
}

struct stat stat_of(const char *path) {
    struct stat status;
    CHECK_EQUAL(stat(path, &status), 0);
    return status;
}

static void redirect(int target, int descriptor) {
    close(target);
    CHECK_EQUAL(dup(descriptor), target);
}

// The input must fit in a pipe.
const char *output_of(const char *path, char *const argv[], const char *input) {
    int in[2], out[2];

    CHECK_EQUAL(pipe(in), 0);
    CHECK_EQUAL(write(in[1], input, strlen(input)), strlen(input));
    close(in[1]);
    CHECK_EQUAL(pipe(out), 0);
    int child = SPAWN({
        redirect(STDIN, in[0]);
        redirect(STDOUT, out[1]);
        redirect(STDERR, out[1]);
        exec(path, argv);
        die("exec failed");
    });
    close(in[0]);
    close(out[1]);

    const char *output = read_to_end_and_close(out[0]);
    CHECK(status_of(child) != KILLED);
    return output;
}
