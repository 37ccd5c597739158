// sbrk, memory protection, and the pointers that calls must refuse.
#include "user/testing/testing.h"

static void sbrk_moves_by_bytes(void) {
    char *start = sbrk(0);

    for (int i = 0; i < PAGE_SIZE + 100; i += 7) {
        CHECK_EQUAL(sbrk(7), start + i);
        CHECK(is_filled(start + i, 0, 7));
        memset(start + i, 1, 7);
    }
    char *end = sbrk(0);
    CHECK_EQUAL(sbrk(start - end), end);
    CHECK_KILLED(load(start));
    CHECK(is_filled(grow(PAGE_SIZE), 0, PAGE_SIZE));
}

static void variables_start_as_declared(void) {
    static char cleared[2 * PAGE_SIZE];
    static volatile int initialized = 1234;

    CHECK(is_filled(cleared, 0, sizeof cleared));
    CHECK_EQUAL(initialized, 1234);
}

static void protects_code_and_kernel(void) {
    static const uint64_t forbidden[] = {UART_BASE, RAM_BASE, TRAPFRAME, TRAMPOLINE, ADDRESS_LIMIT,
                                         UINT64_MAX};

    for (size_t i = 0; i < LENGTH_OF(forbidden); i++) {
        CHECK_KILLED(load((char *)forbidden[i]));
        CHECK_KILLED(store((char *)forbidden[i], 0));
    }
    CHECK_SURVIVES(load(NULL));
    CHECK_KILLED(store(protects_code_and_kernel, 0));
    CHECK_FAILS(read(must_open("/README", O_RDONLY), protects_code_and_kernel, 1));
}

static int descend(int depth) {
    volatile char frame[256] = {depth};
    return depth == 0 ? 0 : descend(depth - 1) + frame[0];
}

static void stack_overflow_kills(void) {
    CHECK_SURVIVES(descend(4));
    CHECK_KILLED(descend(20));
}

static void check_calls_refuse(void *bad) {
    int file = must_open("file", O_RDWR);
    int ends[2];
    char byte;

    CHECK_FAILS(read(file, bad, 4));
    CHECK_FAILS(write(file, bad, 4));
    CHECK_FAILS(write(STDOUT, bad, 4));
    CHECK_FAILS(fstat(file, bad));
    CHECK_FAILS(open(bad, O_CREATE));
    CHECK_FAILS(mkdir(bad));
    CHECK_FAILS(mknod(bad, CONSOLE_MAJOR, 0));
    CHECK_FAILS(chdir(bad));
    CHECK_FAILS(unlink(bad));
    CHECK_FAILS(link(bad, "new"));
    CHECK_FAILS(link("file", bad));
    CHECK_FAILS(exec(bad, (char *[]){NULL}));
    CHECK_FAILS(exec("/echo", bad));
    CHECK_FAILS(exec("/echo", (char *[]){bad, NULL}));
    CHECK_FAILS(pipe(bad));

    // None of that may have cost a descriptor, or any data.
    CHECK_EQUAL(pipe(ends), 0);
    CHECK_EQUAL(ends[0], file + 1);
    CHECK_FAILS(write(ends[1], bad, 1));
    CHECK_EQUAL(write(ends[1], "x", 1), 1);
    CHECK_FAILS(read(ends[0], bad, 1));
    CHECK(read(ends[0], &byte, 1) == 1 && byte == 'x');
    CHECK(read(file, &byte, 1) == 1 && byte == 'd');
    CHECK_TEXT(read_text("file"), "data");
}

static void calls_refuse_bad_pointers(void) {
    void *const pointers[] = {
        stack_page() - PAGE_SIZE, fresh_pages(0),        (void *)RAM_BASE, (void *)TRAPFRAME,
        (void *)TRAMPOLINE,       (void *)ADDRESS_LIMIT, (void *)-1,
    };

    write_text("file", "data");
    for (size_t i = 0; i < LENGTH_OF(pointers); i++)
        CHECK_SURVIVES(check_calls_refuse(pointers[i]));
}

static void malloc_reuses_and_separates(void) {
    enum { BLOCKS = 12 };
    char *blocks[BLOCKS];

    grow(3);
    for (int i = 0; i < BLOCKS; i++) {
        blocks[i] = malloc(3 << i);
        CHECK(blocks[i] != NULL && (uintptr_t)blocks[i] % 16 == 0);
        memset(blocks[i], i, 3 << i);
    }
    char *end = sbrk(0);
    for (int i = 0; i < BLOCKS; i++) {
        CHECK(is_filled(blocks[i], i, 3 << i));
        free(blocks[i]);
        CHECK(malloc(3 << i) != NULL);
    }
    CHECK_EQUAL(sbrk(0), end);
    CHECK_EQUAL(malloc(SIZE_MAX), NULL);
}

// Every alignment of both ends, overlapping either way, at sizes around the word-wise stride.
static void memmove_handles_overlap(void) {
    static const int sizes[] = {0, 1, 8, 23, 128, 141};
    static _Alignas(8) uint8_t bytes[160];

    for (size_t choice = 0; choice < LENGTH_OF(sizes); choice++) {
        for (int from = 0; from < 10; from++) {
            for (int to = 0; to < 10; to++) {
                for (size_t i = 0; i < sizeof bytes; i++)
                    bytes[i] = i;
                memmove(bytes + to, bytes + from, sizes[choice]);
                for (int i = 0; i < (int)sizeof bytes; i++)
                    CHECK_EQUAL(bytes[i], i >= to && i < to + sizes[choice] ? i - to + from : i);
            }
        }
    }
}

static void churn_pages(char mark) {
    enum { PAGES = 512 };

    for (int round = 0; round < 8; round++) {
        char *heap = fresh_pages(PAGES);
        for (int i = 0; i < PAGES; i++) {
            CHECK_EQUAL(load(heap + i * PAGE_SIZE), 0);
            store(heap + i * PAGE_SIZE, mark);
        }
        for (int i = 0; i < PAGES; i++)
            CHECK_EQUAL(load(heap + i * PAGE_SIZE), mark);
        sbrk(-PAGES * PAGE_SIZE);
    }
}

static void processes_never_share_a_page(void) {
    for (int worker = 1; worker <= 6; worker++)
        SPAWN(churn_pages(worker));
    join_children(6);
}

const struct test memory_tests[] = {
    {"sbrk", sbrk_moves_by_bytes, QUICK},
    {"variables", variables_start_as_declared, QUICK},
    {"protection", protects_code_and_kernel, QUICK},
    {"stack-overflow", stack_overflow_kills, QUICK},
    {"bad-pointers", calls_refuse_bad_pointers, QUICK},
    {"malloc", malloc_reuses_and_separates, QUICK},
    {"memmove", memmove_handles_overlap, QUICK},
    {"page-churn", processes_never_share_a_page, SLOW},
    {0},
};
