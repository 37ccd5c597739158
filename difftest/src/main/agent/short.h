// Shorter forms of some of the agent's helpers, for a finding's C file. Each stands in for the paragraph
// that defines the same name, unless the program needs one of the things that its first line lists:
//
//     sp      a moved stack pointer
//     turns   processes that take turns
//     bytes   data that is read back, or more of it than a page
//     edge    a break that sbrk may refuse, or that leaves the heap

// unless sp
static long call(long number, long first, long second, long third) {
    register long a0 __asm__("a0") = first, a1 __asm__("a1") = second, a2 __asm__("a2") = third;
    register long a7 __asm__("a7") = number;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7) : "memory");
    return a0;
}

// unless sp
#define test (int)call

// unless turns
#define quit(status) call(SYS_EXIT, status, 0, 0)

// unless turns
#define fork_child() call(SYS_FORK, 0, 0, 0)

// unless turns
#define child_status() ({ int status = 0; call(SYS_WAIT, (long)&status, 0, 0); status; })

// unless edge
static long move_break(long by) {
    return end += by, call(SYS_SBRK, by, LAZY, 0);
}

// unless edge
static long set_break(long goal) {
    return move_break(goal - end);
}

// unless edge
static long set_break_eagerly(long goal) {
    return end = goal, call(SYS_SBRK, goal - current_break(), EAGER, 0);
}

// unless sp
static long load(long at, long width) {
    return width == 1 ? AT(char) : width == 2 ? AT(short) : width == 4 ? AT(int) : AT(long);
}

// unless sp
static long store(long at, long width, unsigned long bits) {
    return width == 1 ? (AT(char) = bits) : width == 2 ? (AT(short) = bits)
         : width == 4 ? (AT(int) = bits) : (AT(long) = bits);
}

// unless sp
#define AT(type) (*(volatile unsigned type *)at)

// unless bytes
static long open_input(void) {
    return call(SYS_OPEN, (long)"/sh", 0, 0);
}

// unless bytes
static long read_file(long at, long size) {
    return test(SYS_READ, open_input(), at, size);
}

// unless bytes
static long write_file(long at, long size) {
    return test(SYS_WRITE, call(SYS_OPEN, (long)"tandem.a", CREATE_TO_WRITE, 0), at, size);
}

// unless bytes
static long read_pipe(long at, long size) {
    int ends[2] = {-1, -1};
    call(SYS_PIPE, (long)ends, 0, 0);
    return call(SYS_WRITE, ends[1], (long)buffer, size), test(SYS_READ, ends[0], at, size);
}

// unless bytes
static long write_pipe(long at, long size) {
    int ends[2] = {-1, -1};
    return call(SYS_PIPE, (long)ends, 0, 0), test(SYS_WRITE, ends[1], at, size);
}

// unless bytes
static long fstat_into(long at) {
    return test(SYS_FSTAT, open_input(), at, 0);
}

// unless bytes
static long pipe_into(long at) {
    return test(SYS_PIPE, at, 0, 0);
}

// unless bytes
static long wait_into(long at) {
    return call(SYS_FORK, 0, 0, 0) == 0 ? call(SYS_EXIT, 0, 0, 0) : test(SYS_WAIT, at, 0, 0) > 0 ? 0 : -1;
}

// unless bytes
static long open_path_ending_at(long at) {
    return test(SYS_OPEN, ending_at(at, ".///////", 1), 0, 0) < 0 ? -1 : 0;
}
