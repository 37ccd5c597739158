// Runs the fuzzing programs in "tandem.0", "tandem.1" and so on, each in a new process, and tells
// what happens. It judges nothing. Its enums and structs are those of Kind, Address, Event and Agent in Java.
//
//     tandem-agent quiet     tells through the registers of a system call, which the emulator sees
//     tandem-agent loud      prints as well
//     tandem-agent census    is loud, and counts the free pages before and after each program
#include "operations.h"

enum kind {
    SBRK, BRK, LOAD, STORE, ATOMIC, FETCH, SP, READ_FILE, READ_PIPE, WRITE_FILE, WRITE_PIPE, FSTAT, WAIT, PIPE,
    OPEN, CHDIR, MKDIR, MKNOD, LINK, UNLINK, EXEC_PATH, EXEC_ARGUMENT, EXEC_VECTOR, EXHAUST, EXHAUST_IN_CALL, FORK,
};

enum anchor { AT_ZERO, AT_GUARD, AT_HEAP, AT_END };

enum phase { READY, STARTED, BEGAN, RETURNED, MOVING, MOVED, FORKED, ENDED, COUNTED };

enum { SYS_GETPID = 11, SIGNATURE = 0x74616e64, MAX_OPERATIONS = 64, SCRATCH_TEXT = 64 };

// A fork is followed by the operations of its child, and then by those that its parent runs meanwhile.
struct operation {
    unsigned char kind, anchor, in_child, meanwhile;
    short size;
    short lead; // how many of those bytes lie before the address
    long offset;
};

static struct {
    long count;
    struct operation operations[MAX_OPERATIONS];
} program __attribute__((section(".data.program")));

extern char image_end[];

static long is_loud, has_written;
static long serial;  // of the program
static long process; // 0, or one more than the index of the fork that made it
static long current; // the index of the operation

static char *put_hex(char *text, unsigned long value) {
    if (value >= 16)
        text = put_hex(text, value / 16);
    *text = "0123456789abcdef"[value % 16];
    return text + 1;
}

static void tell(long phase, long first, long second) {
    long words[] = {serial << 24 | process << 16 | current << 8 | phase, first, second};
    if (is_loud) {
        char line[64], *text = line;
        for (int i = 0; i < 3; i++) {
            *text++ = '@';
            text = put_hex(text, words[i]);
        }
        *text++ = '\n';
        call(SYS_WRITE, 1, (long)line, text - line);
    }
    register long a1 __asm__("a1") = words[0], a2 __asm__("a2") = first, a3 __asm__("a3") = second;
    register long a6 __asm__("a6") = SIGNATURE, a7 __asm__("a7") = SYS_GETPID;
    __asm__ volatile("ecall" : : "r"(a1), "r"(a2), "r"(a3), "r"(a6), "r"(a7) : "a0", "memory");
}

static long told_move(long by) {
    tell(MOVING, by, 0);
    long result = move_break(by);
    tell(MOVED, result, current_break());
    return result;
}

static long guard(void) {
    return (long)image_end;
}

static long overlaps(long at, long size, long low, long high) {
    return at < high && at + size > low;
}

// Whether the operation would write to this program or its stack, or run them.
static long is_reckless(const struct operation *operation, long at) {
    long kind = operation->kind, start = at - operation->lead;
    if (kind < STORE || kind == SP || kind == WRITE_FILE || kind == WRITE_PIPE || kind >= EXHAUST)
        return 0;
    return overlaps(start, operation->size, kind == FETCH ? 0 : SCRATCH_TEXT, guard()) ||
           overlaps(start, operation->size, guard() + PAGE, heap) ||
           (kind == FETCH && overlaps(at, 2, end, (end + PAGE - 1) / PAGE * PAGE));
}

static long perform(const struct operation *operation, long at) {
    long size = operation->size, value = 0x8877665544332211 + current * 0x0101010101010101;

    switch ((enum kind)operation->kind) {
    case SBRK: return told_move(operation->offset);
    case BRK:
        for (long before = ~end; end != at && end != before; told_move(step_towards(at)))
            before = end;
        return 0;
    case LOAD: return load(at, size);
    case STORE: return store(at, size, value);
    case ATOMIC: return atomic_add(at, size, value);
    case FETCH: return fetch(at, has_written);
    case SP: return moved_sp = at;
    case READ_FILE: return read_file(at, size);
    case READ_PIPE: return read_pipe(at, size);
    case WRITE_FILE: return write_file(at, size);
    case WRITE_PIPE: return write_pipe(at, size);
    case FSTAT: return fstat_into(at);
    case WAIT: return wait_into(at);
    case PIPE: return pipe_into(at);
    case OPEN: return open_path_ending_at(at);
    case CHDIR: return chdir_path_ending_at(at);
    case MKDIR: return mkdir_path_ending_at(at);
    case MKNOD: return mknod_path_ending_at(at);
    case LINK: return link_path_ending_at(at);
    case UNLINK: return unlink_path_ending_at(at);
    case EXEC_PATH: return exec_path_ending_at(at);
    case EXEC_ARGUMENT: return exec_argument_ending_at(at);
    case EXEC_VECTOR: return exec_vector_ending_at(at);
    case EXHAUST: return exhaust_memory(0, size, told_move);
    case EXHAUST_IN_CALL: return exhaust_memory(1, size, told_move);
    case FORK: break;
    }
    return -1;
}

static void run(long first, long count);

static void run_fork(long index) {
    const struct operation *fork = &program.operations[index];
    long child = fork->meanwhile ? fork_beside() : call(SYS_FORK, 0, 0, 0);

    if (child == 0) {
        process = index + 1;
        if (fork->meanwhile && is_loud) // half a step behind, so that their lines do not mix
            await_turn();
        tell(FORKED, 0, 0);
        run(index + 1, fork->in_child);
        quit(0);
    }
    tell(RETURNED, child < 0 ? -1 : 0, -1);
    if (fork->meanwhile) {
        run(index + 1 + fork->in_child, child < 0 ? 0 : fork->meanwhile);
        part();
    }
    if (child > 0)
        tell(ENDED, index + 1, child_status());
}

static void run(long first, long count) {
    for (long index = first; index < first + count; index++) {
        const struct operation *operation = &program.operations[index];
        long anchors[] = {[AT_ZERO] = 0, [AT_GUARD] = guard(), [AT_HEAP] = heap, [AT_END] = end};
        long at = anchors[operation->anchor] + operation->offset;

        if (operation->kind == FETCH)
            at &= ~1L;
        if (is_reckless(operation, at))
            continue;
        current = index;
        wrong_byte = -1;
        tell(BEGAN, at, 0);
        if (operation->kind == FORK) {
            run_fork(index);
            index += operation->in_child + operation->meanwhile;
            continue;
        }
        long result = perform(operation, at);
        tell(RETURNED, result, wrong_byte);
        has_written |= operation->kind >= STORE;
        if (turn_in >= 0 && !meet() && process != 0)
            quit(0);
    }
}

static void run_in_new_process(void) {
    tell(READY, 0, 0);
    if (call(SYS_FORK, 0, 0, 0) == 0) {
        heap = end = current_break();
        tell(STARTED, heap, guard());
        run(0, program.count);
        quit(0);
    }
    tell(ENDED, 0, child_status());
}

static long read_program(long file) {
    if (call(SYS_READ, file, (long)&program.count, sizeof program.count) != sizeof program.count)
        return 0;
    call(SYS_READ, file, (long)program.operations, program.count * sizeof(struct operation));
    return 1;
}

void start(int argc, char **argv) {
    quit_if_run_by_exec(argc, argv);
    if (argc != 2)
        quit(43);
    long takes_census = argv[1][0] == 'c';
    is_loud = argv[1][0] != 'q';

    make_files(argv[0]);
    static char name[] = "/tandem.0";
    for (long file; (file = call(SYS_OPEN, (long)name, 0, 0)) >= 0; closing(file, name[8]++)) {
        for (; read_program(file); serial++) {
            long before = takes_census ? count_free_pages() : 0;
            run_in_new_process();
            if (takes_census)
                tell(COUNTED, before, count_free_pages());
        }
    }
    quit(0);
}
