// System calls that are the first to touch a page.
#include "user/testing/testing.h"

static const char SAMPLE[] = "0123456789abcdef";
enum { SAMPLE_SIZE = sizeof SAMPLE - 1 };

static int open_sample(void) {
    write_text("sample", SAMPLE);
    return must_open("sample", O_RDONLY);
}

// An address this many bytes before the boundary between two untouched pages.
static void *straddling(int bytes_before) {
    return fresh_pages(2) + PAGE_SIZE - bytes_before;
}

// A string whose NUL is the first byte of an untouched page.
static char *ending_on_untouched_page(const char *text) {
    return memcpy(straddling(strlen(text)), text, strlen(text));
}

static void files_span_pages(void) {
    char *buffer = straddling(8);
    CHECK_EQUAL(read(open_sample(), buffer, SAMPLE_SIZE), SAMPLE_SIZE);
    CHECK_TEXT(buffer, SAMPLE);

    write_file("zeros", straddling(8), SAMPLE_SIZE);
    CHECK_EQUAL(read(must_open("zeros", O_RDONLY), buffer, SAMPLE_SIZE), SAMPLE_SIZE);
    CHECK(is_filled(buffer, 0, SAMPLE_SIZE));
}

static void pipes_span_pages(void) {
    int ends[2];
    char *buffer = straddling(4);

    CHECK_EQUAL(pipe(ends), 0);
    CHECK_EQUAL(write(ends[1], ending_on_untouched_page("half"), 8), 8);
    CHECK_EQUAL(write(ends[1], "rest", 4), 4);
    CHECK_EQUAL(read(ends[0], buffer, 12), 12);
    CHECK_EQUAL(memcmp(buffer, "half\0\0\0\0rest", 12), 0);
}

static void fills_out_pointers(void) {
    struct stat *status = straddling(8);
    CHECK_EQUAL(fstat(open_sample(), status), 0);
    CHECK_EQUAL(status->size, SAMPLE_SIZE);

    int *exit_status = (int *)fresh_pages(1);
    int child = SPAWN(exit(42));
    CHECK_EQUAL(wait(exit_status), child);
    CHECK_EQUAL(*exit_status, 42);

    int *ends = straddling(sizeof(int));
    CHECK_EQUAL(pipe(ends), 0);
    CHECK_EQUAL(write(ends[1], "x", 1), 1);
    CHECK_EQUAL(read(ends[0], fresh_pages(1), 1), 1);
}

static void reads_paths(void) {
    CHECK_EQUAL(mkdir(ending_on_untouched_page("inner")), 0);
    CHECK_EQUAL(chdir(ending_on_untouched_page("inner")), 0);
    CHECK_EQUAL(mknod(ending_on_untouched_page("node"), CONSOLE_MAJOR, 0), 0);
    CHECK(open(ending_on_untouched_page("old"), O_CREATE) >= 0);
    CHECK_EQUAL(link(ending_on_untouched_page("old"), ending_on_untouched_page("new")), 0);
    CHECK_EQUAL(unlink(ending_on_untouched_page("old")), 0);
    CHECK_EQUAL(stat_of("../inner/new").links, 1);
    CHECK_EQUAL(stat_of("node").type, TYPE_DEVICE);
}

static void reads_exec_arguments(void) {
    char **argv = straddling(4 * sizeof(char *)); // its null is on the untouched page

    argv[0] = "echo";
    argv[1] = ending_on_untouched_page("one");
    argv[2] = fresh_pages(1);
    argv[3] = "three";
    CHECK_TEXT(output_of(ending_on_untouched_page("/echo"), argv, ""), "one  three\n");
}

static void reaches_pages_without_tables(void) {
    char *far = grow(8 * MIB) + 4 * MIB;
    CHECK_EQUAL(read(open_sample(), far, SAMPLE_SIZE), SAMPLE_SIZE);
    CHECK_TEXT(far, SAMPLE);

    char *farther = grow(GIB) + GIB - 100;
    CHECK_EQUAL(read(open_sample(), farther, SAMPLE_SIZE), SAMPLE_SIZE);
    CHECK_TEXT(farther, SAMPLE);
}

static void clears_the_rest_of_the_page(void) {
    char *page = fresh_pages(1);

    CHECK_EQUAL(read(open_sample(), page, 1), 1);
    CHECK(is_filled(page + 1, 0, PAGE_SIZE - 1));
}

static void stops_at_the_break(void) {
    int program = must_open("/sh", O_RDONLY);
    char *page = fresh_pages(1);

    CHECK_EQUAL(read(program, page, 2 * PAGE_SIZE), PAGE_SIZE);
    CHECK_KILLED(load(page + PAGE_SIZE));

    page = fresh_pages(1);
    CHECK_EQUAL(write(must_open("short", O_WRONLY | O_CREATE), page + 100, PAGE_SIZE),
                PAGE_SIZE - 100);
    CHECK_EQUAL(stat_of("short").size, PAGE_SIZE - 100);
    CHECK_FAILS(pipe((int *)(page + PAGE_SIZE) - 1));
    store(page + PAGE_SIZE - 1, 'x');
    CHECK_FAILS(open(page + PAGE_SIZE - 1, O_CREATE));
}

// If the kernel mapped the whole buffer first, it would run out of memory.
static void touches_only_what_it_uses(void) {
    CHECK_EQUAL(read(open_sample(), grow(GIB), GIB), SAMPLE_SIZE);
}

static void refuses_released_pages(void) {
    char *page = fresh_pages(1);

    store(page, 1);
    sbrk(-PAGE_SIZE);
    CHECK_FAILS(read(open_sample(), page, 1));
    CHECK_FAILS(write(STDOUT, page, 1));
}

const struct test call_tests[] = {
    {"file span", files_span_pages, QUICK},
    {"pipe span", pipes_span_pages, QUICK},
    {"out-pointer", fills_out_pointers, QUICK},
    {"path", reads_paths, QUICK},
    {"exec arguments", reads_exec_arguments, QUICK},
    {"far", reaches_pages_without_tables, QUICK},
    {"dirty page", clears_the_rest_of_the_page, QUICK},
    {"overrun", stops_at_the_break, QUICK},
    {"huge buffer", touches_only_what_it_uses, QUICK},
    {"released", refuses_released_pages, QUICK},
    {0},
};
