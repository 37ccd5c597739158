// Runs as init. A child of it makes the system calls that Tandem asks for, one request at a time, and tells what each
// gave. On the emulator both go through its memory, and on QEMU through the console. The enums are those of Call,
// Argument and Caller in Java.
#include "calls.h"

enum action { SYSTEM_CALL, FORK, SPIN, DIGEST, STORE_TO, FREE_PAGES, FAIL_KALLOC };

enum argument { NUMBER, BYTES, BUFFER, FRESH, READ_ONLY, SELF, ARGUMENTS, ARGUMENTS_WITH };

enum phase { IDLE, STARTED, CALLED };

enum { SYS_DUP = 10, SYS_GETPID, SYS_OPEN = 15, SIGNATURE = 0x63616c6c, FAILURE_SIGNATURE = 0x6661696c };

struct step {
    unsigned char action, kinds[3];
    unsigned short nested; // the steps after this one that a fork's child runs
    unsigned short times;
    long number, values[3];
};

// It lies in one page, so that it can be written in from outside. The bytes of arguments follow the steps.
static _Alignas(2048) union {
    struct step steps[1];
    unsigned char bytes[2048];
} request;

// It lies at address 0 and does nothing. Tandem sees its arguments.
__attribute__((noipa, section(".text.first"))) static void mark(long signature, long phase, void *where, long result,
                                                                long hash, long first, long second, long third) {
    (void)signature, (void)phase, (void)where, (void)result, (void)hash, (void)first, (void)second, (void)third;
}

static long argument(const struct step *step, int index) {
    long value = step->values[index];
    switch (step->kinds[index]) {
    case BYTES: return (long)&request.bytes[value];
    case BUFFER: return (long)buffer;
    case FRESH: return (long)fresh(value);
    case READ_ONLY: return (long)read_only;
    case SELF: return (long)"/init";
    case ARGUMENTS: return (long)arguments(value >> 16, value & 0xffff);
    case ARGUMENTS_WITH: return (long)arguments_with(value);
    default: return value;
    }
}

static long perform(const struct step *step);

static long fork_for(const struct step *step) {
    long result = call(SYS_FORK, 0, 0, 0);
    if (result == 0) {
        for (const struct step *next = step + 1; next <= step + step->nested; next += 1 + next->nested)
            result = perform(next);
        call(SYS_EXIT, result, 0, 0);
    }
    return result;
}

static long perform(const struct step *step) {
    long result = 0;
    for (int i = 0; i < step->times; i++) {
        switch (step->action) {
        case FORK: result = fork_for(step); break;
        case SPIN: result = spin(); break;
        case DIGEST: result = digest(); break;
        case STORE_TO: result = store_to((void *)argument(step, 0)); break;
        case FREE_PAGES: result = free_pages(); break;
        case FAIL_KALLOC: mark(FAILURE_SIGNATURE, argument(step, 0), 0, 0, 0, 0, 0, 0); break;
        default: result = call(step->number, argument(step, 0), argument(step, 1), argument(step, 2));
        }
    }
    return result;
}

// Prints a line such as "@ 2 ffffffffffffffff ;".
static void print(const long *numbers, int count) {
    char line[128], *end = line + sizeof line, *at = end;
    *--at = '\n';
    *--at = ';';
    while (count-- > 0) {
        unsigned long rest = numbers[count];
        *--at = ' ';
        do
            *--at = "0123456789abcdef"[rest % 16];
        while ((rest /= 16) != 0);
    }
    *--at = ' ';
    *--at = '@';
    call(SYS_WRITE, 1, (long)at, end - at);
}

// A request comes as lines of letters from a to p, two for each byte. The last line ends with a dot.
static void read_request(void) {
    for (long nibbles = 0;;) {
        char letter = 0;
        call(SYS_READ, 0, (long)&letter, 1);
        if (letter == '.') {
            call(SYS_READ, 0, (long)&letter, 1);
            return;
        } else if (letter == '\n') {
            print(0, 0);
        } else if (nibbles < 2 * (long)sizeof request) {
            request.bytes[nibbles / 2] = request.bytes[nibbles / 2] << 4 | (letter - 'a');
            nibbles++;
        }
    }
}

static void serve(void) {
    const long *words = (const long *)buffer;
    for (long phase = STARTED, result = 0;; phase = CALLED) {
        long reply[] = {phase, result, digest(), words[0], words[1], words[2]};
        // After a fork that copies on write, this store also gives the process a page of its own.
        volatile unsigned short *times = &request.steps[0].times;
        *times = 0;
        mark(SIGNATURE, phase, &request, result, reply[2], reply[3], reply[4], reply[5]);
        if (*times == 0) {
            print(reply, sizeof reply / sizeof *reply);
            read_request();
        }
        result = perform(request.steps);
    }
}

void start(int argc, char **argv) {
    if (call(SYS_GETPID, 0, 0, 0) != 1)
        exit_with_arguments(argc, argv);
    call(SYS_OPEN, (long)"console", O_RDWR, 0);
    call(SYS_DUP, 0, 0, 0);
    call(SYS_DUP, 0, 0, 0);
    for (;;) {
        mark(SIGNATURE, IDLE, 0, 0, 0, 0, 0, 0);
        if (call(SYS_FORK, 0, 0, 0) == 0)
            serve();
        while (call(SYS_WAIT, 0, 0, 0) >= 0)
            continue;
    }
}
