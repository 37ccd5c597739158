// cowtest [NAME]: checks that fork shares pages, and that no process can tell. Like a course's
// suite it stays with the common cases; the corners are the fuzzer's.
#include "user/testing/testing.h"

static void mark(char *heap, int pages, char value) {
    for (int i = 0; i < pages; i++)
        store(heap + i * PAGE_SIZE, value + i);
}

static void check_marks(char *heap, int pages, char value) {
    for (int i = 0; i < pages; i++)
        CHECK_EQUAL(load(heap + i * PAGE_SIZE), (char)(value + i));
}

// A kernel that copies at fork has no room for the child.
static void forks_a_process_that_fills_most_of_memory(void) {
    int pages = status_of(SPAWN(exit(exhaust_memory()))) / 4 * 3;
    char *heap = fresh_pages(pages);

    mark(heap, pages, 1);
    CHECK_SURVIVES(check_marks(heap, pages, 1));
    CHECK_SURVIVES(mark(heap, pages / 8, 2));
    check_marks(heap, pages, 1);
}

static void keeps_stores_apart(void) {
    enum { PAGES = 8, CHILDREN = 3 };
    char *heap = fresh_pages(PAGES);

    mark(heap, PAGES, 10);
    for (int child = 1; child <= CHILDREN; child++) {
        SPAWN({
            check_marks(heap, PAGES, 10);
            mark(heap, PAGES, 20 * child);
            check_marks(heap, PAGES, 20 * child);
        });
    }
    mark(heap, PAGES, 100);
    join_children(CHILDREN);
    check_marks(heap, PAGES, 100);
}

static void reads_into_a_shared_page(void) {
    char *page = fresh_pages(1);

    write_text("file", "new");
    memcpy(page, "old", 4);
    CHECK_SURVIVES({
        CHECK_EQUAL(read(must_open("file", O_RDONLY), page, 3), 3);
        CHECK_TEXT(page, "new");
    });
    CHECK_TEXT(page, "old");
}

static void outlives_the_other_owner(void) {
    enum { PAGES = 4 };
    char *heap = fresh_pages(PAGES);

    mark(heap, PAGES, 30);
    CHECK_TEXT(output_of("/echo", (char *[]){"echo", "gone", NULL}, ""), "gone\n");
    check_marks(heap, PAGES, 30);
    mark(heap, PAGES, 40);
    check_marks(heap, PAGES, 40);
}

int main(int argc, char **argv) {
    static const struct test tests[] = {
        {"large fork", forks_a_process_that_fills_most_of_memory, SLOW},
        {"stores", keeps_stores_apart, QUICK},
        {"read", reads_into_a_shared_page, QUICK},
        {"last owner", outlives_the_other_owner, QUICK},
        {0},
    };
    return run_suites((const struct test *const[]){tests, NULL}, argc, argv);
}
