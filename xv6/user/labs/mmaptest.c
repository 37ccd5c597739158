// mmaptest [NAME]: checks mmap and munmap. Like a course's suite it stays with the common cases;
// the corners are the fuzzer's.
#include "user/testing/testing.h"

enum { PAGES = 3, SIZE = PAGES * PAGE_SIZE, READ_WRITE = PROT_READ | PROT_WRITE };

static char buffer[SIZE];

// Each page of the file is filled with one letter, from `first` on.
static int open_letters(const char *path, char first, int size, int flags) {
    for (int i = 0; i < PAGES; i++)
        memset(buffer + i * PAGE_SIZE, first + i, PAGE_SIZE);
    write_file(path, buffer, size);
    return must_open(path, flags);
}

static char *must_map(int descriptor, int protection, int sharing) {
    char *start = mmap(NULL, SIZE, protection, sharing, descriptor, 0);
    CHECK(start != MAP_FAILED);
    return start;
}

// `letters` has one for each page.
static void check_pages(const char *start, const char *letters) {
    for (int i = 0; letters[i] != '\0'; i++)
        CHECK(is_filled(start + i * PAGE_SIZE, letters[i], PAGE_SIZE));
}

static void check_file(const char *path, const char *letters) {
    int descriptor = must_open(path, O_RDONLY);

    CHECK_EQUAL(read(descriptor, buffer, SIZE), SIZE);
    check_pages(buffer, letters);
    close(descriptor);
}

static void shows_the_file_and_then_zeros(void) {
    enum { LENGTH = 2 * PAGE_SIZE + 100 };
    char *start = must_map(open_letters("file", 'a', LENGTH, O_RDONLY), PROT_READ, MAP_PRIVATE);

    check_pages(start, "ab");
    CHECK(is_filled(start + 2 * PAGE_SIZE, 'c', 100));
    CHECK(is_filled(start + LENGTH, 0, SIZE - LENGTH));
    CHECK_EQUAL(munmap(start, SIZE), 0);
}

static void keeps_private_stores_from_the_file(void) {
    char *start = must_map(open_letters("file", 'a', SIZE, O_RDONLY), READ_WRITE, MAP_PRIVATE);

    memset(start + PAGE_SIZE, 'x', PAGE_SIZE);
    check_pages(start, "axc");
    CHECK_EQUAL(munmap(start, SIZE), 0);
    check_file("file", "abc");
}

static void writes_shared_stores_back(void) {
    char *start = must_map(open_letters("file", 'a', SIZE, O_RDWR), READ_WRITE, MAP_SHARED);

    memset(start, 'x', 2 * PAGE_SIZE);
    CHECK_EQUAL(munmap(start, 2 * PAGE_SIZE), 0);
    check_file("file", "xxc");
    CHECK_EQUAL(munmap(start + 2 * PAGE_SIZE, PAGE_SIZE), 0);
    CHECK_KILLED(load(start));
}

static void refuses_to_write_to_a_file_opened_for_reading(void) {
    int descriptor = open_letters("file", 'a', SIZE, O_RDONLY);

    CHECK_FAILS(mmap(NULL, SIZE, READ_WRITE, MAP_SHARED, descriptor, 0));
}

static void keeps_two_files_apart(void) {
    char *first = must_map(open_letters("first", 'a', SIZE, O_RDONLY), PROT_READ, MAP_PRIVATE);
    char *second = must_map(open_letters("second", 'p', SIZE, O_RDONLY), PROT_READ, MAP_PRIVATE);

    check_pages(second, "pqr");
    CHECK_EQUAL(munmap(second, SIZE), 0);
    check_pages(first, "abc");
    CHECK_EQUAL(munmap(first, SIZE), 0);
}

static void passes_mappings_to_a_child(void) {
    char *start = must_map(open_letters("file", 'a', SIZE, O_RDONLY), PROT_READ, MAP_SHARED);

    check_pages(start, "a");
    CHECK_SURVIVES({
        check_pages(start, "abc");
        CHECK_EQUAL(munmap(start, SIZE), 0);
    });
    check_pages(start, "abc");
    CHECK_EQUAL(munmap(start, SIZE), 0);
}

int main(int argc, char **argv) {
    static const struct test tests[] = {
        {"contents", shows_the_file_and_then_zeros, QUICK},
        {"private", keeps_private_stores_from_the_file, QUICK},
        {"shared", writes_shared_stores_back, QUICK},
        {"access", refuses_to_write_to_a_file_opened_for_reading, QUICK},
        {"two files", keeps_two_files_apart, QUICK},
        {"fork", passes_mappings_to_a_child, QUICK},
        {0},
    };
    return run_suites((const struct test *const[]){tests, NULL}, argc, argv);
}
