// Runs the programs in "tandem.r", whose processes run at once. Each operation checks its own result,
// and has one that holds in any order of events. The enums are those of RaceOperation and Racer in Java.
#pragma GCC diagnostic ignored "-Wunused-function"
#pragma GCC diagnostic ignored "-Wunused-variable"
#include "operations.h"

enum kind {
    STORE, LOAD, GROW, SHRINK, FORK, SEND, RECEIVE, CLOSE, DUP, PIPE, APPEND, READ, CREATE, UNLINK,
    KILL, EXEC, MAP, READ_UNCACHED, TAKE_PAGES
};

enum phase { READY, GATE, BEGAN, FAILED, ENDED };

enum { SYS_KILL = 6, SYS_SLEEP = 13, MANY_PAGES = 40 };

enum { SYS_DUP = 10, SIGNATURE = 0x72616365, PROCESSES = 3, OPERATIONS = 8, PAGES = 2, HELPER_STATUS = 7 };

// It lies in one page, so that it can be written in from outside.
static _Alignas(64) struct {
    unsigned char processes, lengths[PROCESSES];
    struct {
        unsigned char kind, argument;
    } operations[PROCESSES][OPERATIONS];
} program;

static long self, children, pages = PAGES, first_page;
static long expected[PAGES + OPERATIONS], sent[PROCESSES], received[PROCESSES];
static int inbox[PROCESSES][2], spare[2];
static long output, input, own_end = -1, ends_in_exec;
static unsigned char mapping_calls[2]; // the numbers of mmap and munmap

// It lies at address 0 and does nothing. Tandem sees its arguments.
__attribute__((noipa, section(".text.first"))) static void mark(long signature, long phase, long process, long value) {
    (void)signature, (void)phase, (void)process, (void)value;
}

static void require(long holds) {
    if (!holds) {
        mark(SIGNATURE, FAILED, self, 0);
        call(SYS_WRITE, 1, (long)"FAULT\n", 6);
        quit(1);
    }
}

static volatile long *page(long number) {
    return (volatile long *)(first_page + number * PAGE);
}

static void check_page(long number) {
    require(page(number)[0] == expected[number] && page(number)[511] == ~expected[number]);
}

static void fill_page(long number, long value) {
    page(number)[0] = expected[number] = value;
    page(number)[511] = ~value;
}

// Any of the program's processes may end first, and must do so with status 0.
static void collect_with(long helper, int its_status) {
    for (long pid = 0; helper ? pid != helper : children > 0;) {
        int status = -1;
        pid = (int)call(SYS_WAIT, (long)&status, 0, 0);
        require(pid > 0 && status == (pid == helper ? its_status : 0));
        children -= pid != helper;
    }
}

static void collect(long helper) {
    collect_with(helper, HELPER_STATUS);
}

static void kill_helper(void) {
    long helper = (int)fork_child();
    while (helper == 0)
        call(SYS_SLEEP, 1000000, 0, 0);
    require(helper > 0 && call(SYS_KILL, helper, 0, 0) == 0);
    collect_with(helper, -1);
}

// A kernel that has no mmap fails the call.
static void use_mapping(void) {
    long file = open_input();
    register long a0 __asm__("a0") = 0, a1 __asm__("a1") = PAGE, a2 __asm__("a2") = 1 /* to read */;
    register long a3 __asm__("a3") = 2 /* private */, a4 __asm__("a4") = file, a5 __asm__("a5") = 0;
    register long a7 __asm__("a7") = mapping_calls[0];
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a2), "r"(a3), "r"(a4), "r"(a5), "r"(a7) : "memory");
    long start = closing(file, a0);
    if (start != -1)
        require(((volatile char *)start)[1] == pattern(1) && call(mapping_calls[1], start, PAGE, 0) == 0);
}

// Nothing has read these since the boot, so each block takes the place of another in the buffer cache.
static void read_uncached(long which) {
    long file = (int)call(SYS_OPEN, (long)(which == 0 ? "/grep" : "/wc"), 0, 0);
    for (long done = 0; file >= 0 && done < 2048; done += sizeof buffer)
        require(call(SYS_READ, file, (long)buffer, sizeof buffer) >= 0 && (done > 0 || buffer[1] == 'E'));
    closing(file, 0);
}

// Where each hart has its own free list, this empties it, so that the hart has to take from another.
static void take_pages(void) {
    require((int)call(SYS_SBRK, MANY_PAGES * PAGE, EAGER, 0) != -1);
    for (long number = pages; number < pages + MANY_PAGES; number++)
        page(number)[0] = self + number;
    for (long number = pages; number < pages + MANY_PAGES; number++)
        require(page(number)[0] == self + number);
    call(SYS_SBRK, -MANY_PAGES * PAGE, EAGER, 0);
}

static void fork_helper(void) {
    long helper = (int)fork_child();
    if (helper == 0) {
        check_page(0);
        fill_page(0, -1);
        quit(HELPER_STATUS);
    }
    require(helper > 0);
    collect(helper);
}

static void use_new_pipe(char byte) {
    int ends[2];
    char echo = 0;
    require(call(SYS_PIPE, (long)ends, 0, 0) == 0 && call(SYS_WRITE, ends[1], (long)&byte, 1) == 1);
    require(call(SYS_READ, ends[0], (long)&echo, 1) == 1 && echo == byte);
    closing(ends[0], closing(ends[1], 0));
}

static void perform(enum kind kind, long argument, long tag) {
    unsigned char byte = 0;
    long descriptor;

    switch (kind) {
    case STORE: return fill_page(argument % pages, tag), check_page(argument % pages);
    case LOAD: return check_page(argument % pages);
    case GROW:
        require((int)call(SYS_SBRK, PAGE, LAZY, 0) != -1 && page(pages)[0] == 0);
        return fill_page(pages++, tag);
    case SHRINK: return pages > 1 ? (void)call(SYS_SBRK, -PAGE, LAZY, 0), (void)pages-- : (void)0;
    case FORK: return fork_helper();
    case SEND:
        byte = self * OPERATIONS + sent[argument]++;
        return require(call(SYS_WRITE, inbox[argument][1], (long)&byte, 1) == 1);
    case RECEIVE:
        require(call(SYS_READ, inbox[self][0], (long)&byte, 1) == 1 && byte < PROCESSES * OPERATIONS);
        return require(byte % OPERATIONS == received[byte / OPERATIONS]++);
    case CLOSE: return (void)call(SYS_CLOSE, own_end, 0, 0), (void)(own_end = -1);
    case DUP: return descriptor = (int)call(SYS_DUP, inbox[0][0], 0, 0), require(closing(descriptor, descriptor) >= 0);
    case PIPE: return use_new_pipe(tag);
    case APPEND: return byte = 1 + self, require(call(SYS_WRITE, output, (long)&byte, 1) == 1);
    case READ: return require(call(SYS_READ, input, (long)&byte, 1) == 1);
    case CREATE:
        descriptor = (int)call(SYS_OPEN, (long)new_name, CREATE_TO_WRITE, 0);
        return require(closing(descriptor, descriptor) >= 0);
    case UNLINK: return (void)call(SYS_UNLINK, (long)new_name, 0, 0);
    case KILL: return kill_helper();
    case EXEC: return (void)(ends_in_exec = 1);
    case MAP: return use_mapping();
    case READ_UNCACHED: return read_uncached(argument);
    case TAKE_PAGES: return take_pages();
    }
}

static long count(enum kind kind) {
    long total = 0;
    for (long process = 0; process < program.processes; process++) {
        for (long i = 0; i < program.lengths[process]; i++)
            total += program.operations[process][i].kind == kind;
    }
    return total;
}

// What all the processes will share.
static void prepare(void) {
    first_page = (current_break() + PAGE - 1) / PAGE * PAGE;
    call(SYS_SBRK, first_page + PAGES * PAGE - current_break(), LAZY, 0);
    for (long number = 0; number < PAGES; number++)
        fill_page(number, 1000 + number);
    for (long process = 0; process < program.processes; process++)
        call(SYS_PIPE, (long)inbox[process], 0, 0);
    call(SYS_PIPE, (long)spare, 0, 0);
    if (count(APPEND)) {
        call(SYS_UNLINK, (long)output_name, 0, 0);
        output = call(SYS_OPEN, (long)output_name, CREATE_TO_WRITE, 0);
    }
    if (count(READ))
        input = open_input();
    if (count(MAP)) {
        long file = call(SYS_OPEN, (long)"/tandem.m", 0, 0);
        closing(file, call(SYS_READ, file, (long)mapping_calls, sizeof mapping_calls));
    }
}

// No append may be lost, and no two reads may have got the same byte.
static void check_files(void) {
    char next = 0;
    if (count(APPEND))
        require(call(SYS_READ, call(SYS_OPEN, (long)output_name, 0, 0), (long)buffer, sizeof buffer) == count(APPEND));
    if (count(READ))
        require(call(SYS_READ, input, (long)&next, 1) == 1 && next == pattern(count(READ)));
}

static void race(void) {
    prepare();
    for (long next = 1; next < program.processes && self == 0; next++) {
        long child = (int)fork_child();
        require(child >= 0);
        self = child == 0 ? next : 0;
        children = child == 0 ? 0 : children + 1;
    }
    // From here on, a process with nothing to do must not write to its stack. Stored cases need that page shared.
    for (long side = 0; side < 2; side++) {
        if (side == self)
            own_end = spare[side];
        else
            call(SYS_CLOSE, spare[side], 0, 0);
    }
    mark(SIGNATURE, GATE, self, 0);
    for (long i = 0; i < program.lengths[self]; i++) {
        mark(SIGNATURE, BEGAN, self, i);
        perform(program.operations[self][i].kind, program.operations[self][i].argument, 1 + self * OPERATIONS + i);
    }
    mark(SIGNATURE, BEGAN, self, program.lengths[self]);
    if (children > 0)
        collect(0);
    for (long number = 0; number < pages; number++)
        check_page(number);
    if (self == 0)
        check_files();
    static const char *const arguments[] = {"tandem-racer", "exit", 0};
    if (ends_in_exec)
        require(call(SYS_EXEC, (long)"/tandem-racer", (long)arguments, 0) >= 0);
    quit(0);
}

void start(int argc) {
    if (argc > 1)
        quit(0);
    long file = call(SYS_OPEN, (long)"tandem.r", 0, 0);
    call(SYS_MKDIR, (long)"tandem.d", 0, 0);
    call(SYS_CHDIR, (long)"tandem.d", 0, 0);
    make_file("tandem.i", 0, sizeof buffer);
    while (call(SYS_READ, file, (long)&program, sizeof program) == sizeof program) {
        mark(SIGNATURE, READY, 0, (long)&program);
        if (fork_child() == 0) {
            call(SYS_CLOSE, file, 0, 0);
            race();
        }
        children = 1;
        collect(0);
        mark(SIGNATURE, ENDED, 0, 0);
    }
    quit(0);
}
