// What the lab asks for: a heap larger than RAM, pages that can be given back, and running out.
#include "user/testing/testing.h"

// An odd number of pages, so that the touches fall on ever different slots of the page tables.
enum { STRIDE = 257 * PAGE_SIZE };

static char *mark_sparsely(char *start, int size, int stride) {
    for (char *page = start; page < start + size; page += stride) {
        CHECK_EQUAL(*(char **)page, NULL);
        *(char **)page = page;
    }
    return start;
}

static void check_marks(char *start, int size, int stride) {
    for (char *page = start; page < start + size; page += stride)
        CHECK_EQUAL(*(char **)page, page);
}

static void allocates_on_touch(void) {
    char *heap = mark_sparsely(fresh_pages(GIB / PAGE_SIZE), GIB, STRIDE);

    check_marks(heap, GIB, STRIDE);
    CHECK(is_filled(heap + sizeof(char *), 0, 2 * PAGE_SIZE));
    CHECK_EQUAL(load(heap + GIB - 1), 0);
}

static void unmaps_on_shrink(void) {
    enum { SPARSE = 128 * STRIDE, HALF = 4 * SPARSE };
    char *heap = mark_sparsely(fresh_pages(2 * HALF / PAGE_SIZE), 2 * HALF, SPARSE);

    CHECK_EQUAL(sbrk(-HALF), heap + 2 * HALF);
    for (char *page = heap + HALF; page < heap + 2 * HALF; page += SPARSE)
        CHECK_KILLED(store(page, 1));
    check_marks(heap, HALF, SPARSE);

    mark_sparsely(grow(HALF), HALF, SPARSE); // which checks that they came back as zeros

    // In the process that shrank, a stale TLB entry would let this store through.
    CHECK_KILLED({
        store(heap + HALF, 1);
        sbrk(-HALF);
        store(heap + HALF, 2);
    });
}

// With one more page free each time, fork and exec fail at each of their steps in turn.
static void call_with_no_memory(void) {
    int ends[2];

    CHECK(exhaust_memory() > 0);
    while (pipe(ends) == 0) // a page or two may be left, too few for a page and its tables
        CHECK(ends[1] < 8);
    CHECK_FAILS(read(must_open("/README", O_RDONLY), grow(PAGE_SIZE), 1));

    for (int freed = 0; freed < 32; freed++) {
        CHECK_FAILS(fork());
        exec("/sleep", (char *[]){"sleep", "0", NULL});
        sbrk(-PAGE_SIZE);
    }
    die("exec never found enough memory\n");
}

static void runs_out_of_memory(void) {
    CHECK_KILLED({
        for (;;) {
            char *heap = grow(GIB);
            for (char *page = heap; page < heap + GIB; page += PAGE_SIZE)
                store(page, 1);
        }
    });
    CHECK_SURVIVES(call_with_no_memory());
}

static void forks_with_holes(void) {
    char *heap = mark_sparsely(fresh_pages(GIB / PAGE_SIZE), GIB, 64 * STRIDE);
    char *hole = heap + PAGE_SIZE;

    CHECK_SURVIVES({
        CHECK_EQUAL(sbrk(0), heap + GIB);
        check_marks(heap, GIB, 64 * STRIDE);
        CHECK_EQUAL(load(hole), 0);
        store(hole, 1);
        *(char **)heap = NULL;
    });
    CHECK_EQUAL(load(hole), 0);
    check_marks(heap, GIB, 64 * STRIDE);
    CHECK_TEXT(output_of("/echo", (char *[]){"echo", "holes", NULL}, ""), "holes\n");
}

const struct test lab_tests[] = {
    {"lazy alloc", allocates_on_touch, QUICK},
    {"lazy unmap", unmaps_on_shrink, QUICK},
    {"out of memory", runs_out_of_memory, QUICK},
    {"fork with holes", forks_with_holes, QUICK},
    {0},
};
