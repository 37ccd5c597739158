// The programs that `tandem bench` runs on any xv6: `tandem-bench faults|forks|calls|compute`.
// Each prints "done" if all went well.
#include <stdint.h>

enum { SYS_FORK = 1, SYS_EXIT = 2, SYS_WAIT = 3, SYS_GETPID = 11, SYS_SBRK = 12, SYS_WRITE = 16 };
enum { LAZY = 2, PAGE = 4096, MIB = 1 << 20, SIDE = 64, SORTED = 20000, SIEVED = 200000 };

static volatile uint64_t result = 1;

static long call(long number, long first, long second, long third) {
    register long a0 __asm__("a0") = first, a1 __asm__("a1") = second, a2 __asm__("a2") = third;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    return a0;
}

static void *grow(long bytes) {
    long old = call(SYS_SBRK, bytes, LAZY, 0);
    if ((int)old == -1)
        call(SYS_EXIT, 1, 0, 0);
    return (void *)old;
}

static void faults(void) {
    for (int round = 0; round < 25; round++) {
        volatile char *heap = grow(16 * MIB);
        for (long at = 0; at < 16 * MIB; at += PAGE)
            heap[at] = 1;
        grow(-16 * MIB);
    }
}

static void forks(void) {
    for (int round = 0; round < 5000; round++) {
        int child = call(SYS_FORK, 0, 0, 0);
        if (child <= 0)
            call(SYS_EXIT, child, 0, 0);
        call(SYS_WAIT, 0, 0, 0);
    }
}

static void calls(void) {
    for (int round = 0; round < 200000; round++)
        call(SYS_GETPID, 0, 0, 0);
}

static uint64_t next_random(uint64_t *state) {
    *state ^= *state << 13;
    *state ^= *state >> 7;
    return *state ^= *state << 17;
}

static void sort(uint32_t *first, uint32_t *last) {
    while (first < last) {
        uint32_t pivot = first[(last - first) / 2], *low = first, *high = last;
        while (low <= high) {
            while (*low < pivot)
                low++;
            while (*high > pivot)
                high--;
            if (low <= high) {
                uint32_t kept = *low;
                *low++ = *high;
                *high-- = kept;
            }
        }
        sort(first, high);
        first = low;
    }
}

static uint64_t count_primes(char *crossed) {
    uint64_t count = 0;
    for (long n = 2; n < SIEVED; n++) {
        if (!crossed[n]) {
            count++;
            for (long multiple = n * n; multiple < SIEVED; multiple += n)
                crossed[multiple] = 1;
        }
    }
    return count;
}

static uint32_t crc(const uint32_t *words, long count) {
    uint32_t sum = -1;
    for (long i = 0; i < count; i++) {
        sum ^= words[i];
        for (int bit = 0; bit < 32; bit++)
            sum = sum >> 1 ^ (sum & 1 ? 0xedb88320 : 0);
    }
    return sum;
}

static void square(const uint32_t *matrix, uint32_t *product) {
    for (int row = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++) {
            uint32_t sum = 0;
            for (int i = 0; i < SIDE; i++)
                sum += matrix[row * SIDE + i] * matrix[i * SIDE + column];
            product[row * SIDE + column] = sum;
        }
}

// Sorting, a sieve, a checksum and a matrix product, with no system call between.
static void compute(void) {
    uint32_t *words = grow(SORTED * sizeof *words), *product = grow(SIDE * SIDE * sizeof *product);
    char *crossed = grow(SIEVED);
    uint64_t state = 1;
    for (int round = 0; round < 500; round++) {
        for (int i = 0; i < SORTED; i++)
            words[i] = next_random(&state);
        square(words, product);
        sort(words, words + SORTED - 1);
        result += count_primes(crossed) + crc(words, SORTED) + product[round];
    }
}

void start(int count, char **words) {
    const char *name = count == 2 ? words[1] : "??";
    void (*workload)(void) = name[0] == 'f' ? (name[1] == 'a' ? faults : forks) : name[1] == 'a' ? calls : compute;
    workload();
    call(SYS_WRITE, 1, (long)"done\n", 5);
    call(SYS_EXIT, 0, 0, 0);
}
