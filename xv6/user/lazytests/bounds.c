// Where the heap begins and ends, at ordinary sizes and at extreme ones.
#include "user/testing/testing.h"

static void store_with_sp(char *stack_pointer, char *address) {
    asm volatile("mv t0, sp; mv sp, %0; sb t0, 0(%1); mv sp, t0" ::"r"(stack_pointer), "r"(address)
                 : "t0", "memory");
}

static void kills_above_the_break(void) {
    char *page = fresh_pages(1);

    store(page + PAGE_SIZE - 1, 1);
    CHECK_KILLED(load(page + PAGE_SIZE));
    CHECK_KILLED(store(page + PAGE_SIZE, 1));

    char *last = grow(1);
    CHECK_KILLED(store(last + 1, 1));
    CHECK_SURVIVES(store(last, 1));
}

static void keeps_a_partly_used_page(void) {
    char *page = memset(fresh_pages(2), 7, 2 * PAGE_SIZE);

    sbrk(-(2 * PAGE_SIZE - 100));
    CHECK(is_filled(page, 7, 100));
    grow(2 * PAGE_SIZE - 100);
    CHECK(is_filled(page + PAGE_SIZE, 0, PAGE_SIZE));
}

static void refuses_to_shrink_below_the_heap(void) {
    char *end = fresh_pages(1) + PAGE_SIZE;
    int heap_size = end - (stack_page() + PAGE_SIZE);

    CHECK_FAILS(sbrk(-(intptr_t)end - PAGE_SIZE));
    CHECK_FAILS(sbrk(INT32_MIN));
    CHECK_FAILS(sbrk(-heap_size - 1));
    CHECK_EQUAL(sbrk(-heap_size), end);
}

static void keeps_the_guard_page(void) {
    char *guard = stack_page() - PAGE_SIZE;

    fresh_pages(1);
    CHECK_KILLED(load(guard));
    CHECK_KILLED(store(guard + PAGE_SIZE - 1, 1));
    CHECK_KILLED(store_with_sp(guard + 64, guard + 64));
}

static void allows_a_stack_in_the_heap(void) {
    char *heap = fresh_pages(4);
    char *stack_pointer = heap + 3 * PAGE_SIZE + 64;

    CHECK_SURVIVES(store_with_sp(stack_pointer, stack_pointer - 2 * PAGE_SIZE));
}

static void does_not_alias_high_addresses(void) {
    char *page = fresh_pages(1);
    int readme = must_open("/README", O_RDONLY);

    for (int touched = 0; touched < 2; touched++) {
        for (int bit = 32; bit < 64; bit += 7) {
            CHECK_KILLED(store(page + (1ul << bit), 1));
            CHECK_FAILS(read(readme, page + (1ul << bit), 1));
        }
        CHECK_EQUAL(load(page), 0);
    }
}

static void serves_every_kind_of_access(void) {
    char *heap = fresh_pages(6);
    uint64_t value = 0x0123456789abcdef;
    uint64_t seen;

    // Misaligned, so that one instruction faults on two pages.
    asm volatile("sd %0, -3(%1)" ::"r"(value), "r"(heap + PAGE_SIZE) : "memory");
    CHECK_EQUAL(memcmp(heap + PAGE_SIZE - 3, &value, sizeof value), 0);
    asm volatile("ld %0, -5(%1)" : "=r"(seen) : "r"(heap + 3 * PAGE_SIZE) : "memory");
    CHECK_EQUAL(seen, 0);

    uint64_t *counter = (uint64_t *)(heap + 4 * PAGE_SIZE);
    CHECK_EQUAL(__atomic_add_fetch(counter, 5, __ATOMIC_SEQ_CST), 5);
    CHECK(__sync_bool_compare_and_swap((uint64_t *)(heap + 5 * PAGE_SIZE), 0, 1));
}

static void does_not_execute_the_heap(void) {
    enum { RETURN_INSTRUCTION = 0x00008067 };
    uint32_t *code = (uint32_t *)fresh_pages(1);

    CHECK_KILLED(((void (*)(void))code)());
    *code = RETURN_INSTRUCTION;
    CHECK_KILLED(((void (*)(void))code)());
}

static void grows_past_32_bits(void) {
    char *heap = fresh_pages(0);

    for (long i = 0; i < 6; i++) {
        CHECK_EQUAL(sbrk(GIB), heap + i * GIB);
        store(heap + i * GIB, 1 + i);
    }
    for (long i = 5; i >= 0; i--) {
        CHECK_EQUAL(load(heap + i * GIB), 1 + i);
        CHECK_EQUAL(sbrk(-GIB), heap + (i + 1) * GIB);
        CHECK_KILLED(load(heap + i * GIB));
    }
}

static void grow_to_the_limit(void) {
    for (uint64_t room; (room = HEAP_LIMIT - (uint64_t)sbrk(0)) > 0;)
        grow(smaller(room, GIB));
    store((char *)HEAP_LIMIT - 1, 9);
}

static void stops_below_the_trapframe(void) {
    grow_to_the_limit();
    CHECK_FAILS(sbrk(1));
    CHECK_FAILS(sbrk(INT32_MAX));
    CHECK_KILLED(store((char *)TRAPFRAME, 1));
    CHECK_KILLED(store((char *)ADDRESS_LIMIT, 1));
    CHECK_SURVIVES(CHECK_EQUAL(load((char *)HEAP_LIMIT - 1), 9));
    CHECK_EQUAL(sbrk(-GIB), HEAP_LIMIT);
    CHECK_KILLED(load((char *)HEAP_LIMIT - 1));
}

// A kernel that visited each of the 67 million pages would need billions of instructions for this.
static void frees_a_sparse_heap_quickly(void) {
    int start = uptime();

    grow_to_the_limit();
    for (int i = 0; i < 10; i++)
        CHECK_SURVIVES(CHECK_EQUAL(sbrk(0), HEAP_LIMIT));
    CHECK(uptime() - start < 100);
}

const struct test bounds_tests[] = {
    {"above the break", kills_above_the_break, QUICK},
    {"partial page", keeps_a_partly_used_page, QUICK},
    {"negative", refuses_to_shrink_below_the_heap, QUICK},
    {"guard", keeps_the_guard_page, QUICK},
    {"heap stack", allows_a_stack_in_the_heap, QUICK},
    {"alias", does_not_alias_high_addresses, QUICK},
    {"accesses", serves_every_kind_of_access, QUICK},
    {"fetch", does_not_execute_the_heap, QUICK},
    {"past 32 bits", grows_past_32_bits, QUICK},
    {"top", stops_below_the_trapframe, QUICK},
    {"sparse", frees_a_sparse_heap_quickly, QUICK},
    {0},
};
