// pgtbltest [NAME]: checks heaps that are large enough for superpages. A program cannot see the
// size of its pages, so any correct kernel passes; `tandem grade` looks at the page table.
#include "user/testing/testing.h"

enum { SUPERPAGE = 2 * MIB, SIZE = 2 * SUPERPAGE };

static char *fresh_superpages(void) {
    grow(-(uintptr_t)sbrk(0) % SUPERPAGE);
    return grow(SIZE);
}

static void mark(char *heap, int size, long salt) {
    for (char *page = heap; page < heap + size; page += PAGE_SIZE)
        *(volatile long *)page = (long)page + salt;
}

static void check_marks(char *heap, int size, long salt) {
    for (char *page = heap; page < heap + size; page += PAGE_SIZE)
        CHECK_EQUAL(*(volatile long *)page, (long)page + salt);
}

static void holds_what_is_stored(void) {
    char *heap = fresh_superpages();

    CHECK(is_filled(heap, 0, PAGE_SIZE));
    mark(heap, SIZE, 1);
    check_marks(heap, SIZE, 1);
}

static void gives_a_child_its_own_copy(void) {
    char *heap = fresh_superpages();

    mark(heap, SIZE, 1);
    CHECK_SURVIVES({
        check_marks(heap, SUPERPAGE / 2, 1);
        mark(heap, SIZE, 2);
    });
    check_marks(heap, SIZE, 1);
}

static void gives_back_a_whole_superpage(void) {
    char *heap = fresh_superpages();

    mark(heap, SIZE, 1);
    CHECK_EQUAL(sbrk(-SUPERPAGE), heap + SIZE);
    check_marks(heap, SUPERPAGE, 1);
    CHECK_KILLED(load(heap + SUPERPAGE));
}

static void gives_back_part_of_a_superpage(void) {
    char *heap = fresh_superpages();

    mark(heap, SIZE, 1);
    CHECK_EQUAL(sbrk(-SUPERPAGE / 2), heap + SIZE);
    check_marks(heap, SUPERPAGE + PAGE_SIZE, 1);
    CHECK_KILLED(load(heap + SIZE - PAGE_SIZE));
}

int main(int argc, char **argv) {
    static const struct test tests[] = {
        {"large heap", holds_what_is_stored, QUICK},
        {"large fork", gives_a_child_its_own_copy, QUICK},
        {"whole shrink", gives_back_a_whole_superpage, QUICK},
        {"partial shrink", gives_back_part_of_a_superpage, QUICK},
        {0},
    };
    return run_suites((const struct test *const[]){tests, NULL}, argc, argv);
}
