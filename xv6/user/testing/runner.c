// Chooses the tests, keeps them apart, and checks that together they leak no memory.
#include "abi/disk_format.h"
#include "user/testing/testing.h"

static const char SCRATCH[] = "/test.scratch";

// True if the name is gone afterwards.
static bool remove_tree(const char *name) {
    struct stat status;

    if (unlink(name) == 0 || stat(name, &status) < 0)
        return true;
    if (chdir(name) < 0)
        return false;

    int directory = must_open(".", O_RDONLY);
    struct directory_entry entry;
    while (read(directory, &entry, sizeof entry) == sizeof entry) {
        char child[NAME_SIZE + 1] = {0};
        memcpy(child, entry.name, NAME_SIZE);
        if (entry.inode != 0 && strcmp(child, ".") != 0 && strcmp(child, "..") != 0)
            remove_tree(child);
    }
    close(directory);
    return chdir("..") == 0 && unlink(name) == 0;
}

static bool run_test(const struct test *test) {
    printf("running test %s\n", test->name);
    int status = status_of(SPAWN({
        CHECK_EQUAL(mkdir(SCRATCH), 0);
        CHECK_EQUAL(chdir(SCRATCH), 0);
        test->run();
    }));
    bool passed = remove_tree(SCRATCH) && status == 0;

    printf("test %s: %s\n", test->name, passed ? "OK" : "FAILED");
    return passed;
}

static int count_free_pages(void) {
    return status_of(SPAWN(exit(exhaust_memory())));
}

static bool is_chosen(const struct test *test, const char *choice) {
    if (choice == NULL)
        return true;
    return strcmp(choice, "-q") == 0 ? test->pace == QUICK : strcmp(choice, test->name) == 0;
}

#define FOR_EACH_TEST(each, suites)                                            \
    for (const struct test *const *suite = suites; *suite != NULL; suite++)    \
        for (const struct test *each = *suite; each->name != NULL; each++)

static _Noreturn void show_usage(const struct test *const suites[], const char *program) {
    dprintf(STDERR, "usage: %s [-q | NAME], where NAME is one of:\n", program);
    FOR_EACH_TEST(test, suites)
        dprintf(STDERR, "  %s\n", test->name);
    exit(2);
}

int run_suites(const struct test *const suites[], int argc, char **argv) {
    const char *choice = argc > 1 ? argv[1] : NULL;
    int chosen = 0;

    FOR_EACH_TEST(test, suites)
        chosen += is_chosen(test, choice);
    if (argc > 2 || chosen == 0)
        show_usage(suites, argv[0]);

    printf("%s starting\n", argv[0]);
    remove_tree(SCRATCH); // an interrupted run may have left it

    // Counting touches all of RAM twice, which would dwarf a single test.
    bool checks_leaks = chosen > 1;
    int free_before = checks_leaks ? count_free_pages() : 0;
    bool passed = true;

    FOR_EACH_TEST(test, suites) {
        if (is_chosen(test, choice))
            passed &= run_test(test);
    }
    if (checks_leaks) {
        int free_after = count_free_pages();
        bool is_whole = free_before > 1 && free_after >= free_before;
        printf("free pages: %d before, %d after: %s\n", free_before, free_after,
               is_whole ? "OK" : "FAILED");
        passed &= is_whole;
    }
    printf(passed ? "ALL TESTS PASSED\n" : "SOME TESTS FAILED\n");
    return !passed;
}
