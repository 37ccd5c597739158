// What the system calls of a fuzzing program need besides the kernel. It needs no header of any xv6.
// The agent in caller.c includes this file, and a finding's C file has a copy of it.

enum { SYS_FORK = 1, SYS_EXIT, SYS_WAIT, SYS_PIPE, SYS_READ, SYS_SBRK = 12, SYS_WRITE = 16, SYS_CLOSE = 21 };
enum { O_RDONLY, O_WRONLY, O_RDWR, O_CREATE = 0x200, O_TRUNC = 0x400 };

static _Alignas(long) unsigned char buffer[8192];
__attribute__((unused)) static const char read_only[32] = {1};
static unsigned read_so_far; // a hash of the bytes that have been read into the buffer

static long call(long number, long first, long second, long third) {
    register long a0 __asm__("a0") = first, a1 __asm__("a1") = second, a2 __asm__("a2") = third;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    long result = (int)a0;
    for (long i = 0; number == SYS_READ && second == (long)buffer && i < result && i < (long)sizeof buffer; i++)
        read_so_far = read_so_far * 31 + buffer[i] + 1;
    return result;
}

// A hash of all that has been read since the last call of this.
static inline long digest(void) {
    long hash = read_so_far & 0x7fffffff;
    read_so_far = 0;
    return hash;
}

// The same hash, of the last read alone.
static inline long last_read(long count) {
    for (long i = read_so_far = 0; i < count; i++)
        read_so_far = read_so_far * 31 + buffer[i] + 1;
    return digest();
}

// Fills the buffer with bytes that differ from those of every earlier write.
static inline void *fresh(long count) {
    static unsigned made;
    for (long i = 0; i < count; i++, made++)
        buffer[i] = made + made / 256 + made / 65536 * 7;
    return buffer;
}

// An argv of so many strings, each of so many plus signs.
static inline void *arguments(long count, long length) {
    static unsigned char *vector[129];
    for (long i = 0; i <= length; i++)
        ((volatile unsigned char *)buffer)[i] = i < length ? '+' : 0;
    for (long i = 0; i <= count; i++)
        vector[i] = i < count ? buffer : 0;
    return vector;
}

// An argv whose second string is at this address.
static inline void *arguments_with(long address) {
    long *vector = arguments(2, 1);
    vector[1] = address;
    return vector;
}

// A program that has been given such arguments tells in its exit status what has arrived.
static inline void exit_with_arguments(int argc, char **argv) {
    long signs = 0;
    for (int i = 0; i < argc; i++) {
        for (char *next = argv[i]; *next == '+'; next++)
            signs++;
    }
    call(SYS_EXIT, argv[argc] == 0 ? argc << 20 | signs : -2, 0, 0);
}

static inline long spin(void) {
    for (;;)
        __asm__ volatile("");
    return 0;
}

// Under Tandem this makes the kalloc with that number fail. A program cannot do that by itself.
static inline void fail_kalloc(long number) {
    (void)number;
}

static inline long store_to(const void *address) {
    return *(volatile char *)address = 1;
}

// A child takes a page at a time until it is killed or sbrk fails, and reports each through a pipe.
static inline long free_pages(void) {
    int ends[2];
    long pages = 0, got;
    char bytes[256];
    call(SYS_PIPE, (long)ends, 0, 0);
    if (call(SYS_FORK, 0, 0, 0) == 0) {
        for (long at; (at = call(SYS_SBRK, 4096, 1, 0)) != -1; call(SYS_WRITE, ends[1], at, 1))
            store_to((void *)(at + 4095));
        call(SYS_EXIT, 0, 0, 0);
    }
    call(SYS_CLOSE, ends[1], 0, 0);
    while ((got = call(SYS_READ, ends[0], (long)bytes, sizeof bytes)) > 0)
        pages += got;
    call(SYS_CLOSE, ends[0], 0, 0);
    call(SYS_WAIT, 0, 0, 0);
    return pages;
}
