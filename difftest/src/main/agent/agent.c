// Runs the fuzzing programs in "tandem.0", "tandem.1" and so on, each in a new process, and tells
// what happens. It judges nothing. Its enums and structs are those of OperationKind, Address, AgentEvent
// and Agent in Java.
//
//     tandem-agent quiet     tells through the registers of a system call, which the emulator sees
//     tandem-agent loud      prints as well
//     tandem-agent census    is loud, and counts the free pages before and after each program
//     tandem-agent super     the same, in steps of 2 MiB
//
// Digits after that word, as in "quiet12", say at which block of those files the programs begin.
#include "operations.h"
#include "processes.h"

enum kind {
    SBRK, BRK, LOAD, STORE, ATOMIC, FETCH, SP, READ_FILE, READ_PIPE, WRITE_FILE, WRITE_PIPE, FSTAT, WAIT, PIPE,
    OPEN, CHDIR, MKDIR, MKNOD, LINK, UNLINK, EXEC_PATH, EXEC_ARGUMENT, EXEC_VECTOR, EXHAUST, EXHAUST_IN_CALL, FORK,
    EAGER_BRK, EXEC, ORPHAN, FAIL_ALLOCATION, MMAP, MMAP_MANY, MUNMAP, LOAD_FILE, SIZE_OF_FILE, REMOVE_FILE,
};

enum anchor { AT_ZERO, AT_GUARD, AT_HEAP, AT_END, AT_MAP, AT_OLD_MAP };

enum phase { READY, STARTED, BEGAN, RETURNED, MOVING, MOVED, FORKED, ENDED, COUNTED, DISPLACED };

enum { SYS_GETPID = 11, SIGNATURE = 0x74616e64, MAX_OPERATIONS = 64, SCRATCH_TEXT = 64 };

enum { BLOCK = 1024, BLOCKS_IN_FILE = 11 };

// In place of a program's count: there are no more programs, or none in this file.
enum { NO_MORE = -1, NEXT_FILE = -2 };

// A fork is followed by the operations of its child, and then by those that its parent runs meanwhile.
struct operation {
    unsigned char kind, anchor, in_child, meanwhile;
    short size;
    short detail; // how many of those bytes lie before the address; what mmap is asked; whether a fork takes turns
    long offset;
};

static struct {
    int count;
    short mmap_call, munmap_call; // 0 if the kernel has none
    struct operation operations[MAX_OPERATIONS];
} program __attribute__((section(".bss.program")));

#define SYS_MMAP program.mmap_call
#define SYS_MUNMAP program.munmap_call
#include "mappings.h"

extern char image_end[], first_values[], data_start[], data_end[];

static long is_loud, has_written;
static long is_break_pinned; // mappings may lie just above the heap, or inside what sbrk counts
static long serial;  // of the program
static long process; // 0, or one more than the index of the fork that made it
static long current; // the index of the operation

static char *put_hex(char *text, unsigned long value) {
    if (value >= 16)
        text = put_hex(text, value / 16);
    *text = "0123456789abcdef"[value % 16];
    return text + 1;
}

static void tell_aloud(long aloud, long phase, long first, long second) {
    long words[] = {serial << 24 | process << 16 | current << 8 | phase, first, second};
    if (aloud) {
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

static void tell(long phase, long first, long second) {
    tell_aloud(is_loud, phase, first, second);
}

static long told_sbrk(long by, long manner) {
    tell(MOVING, by, 0);
    long result = call_sbrk(by, manner);
    tell(MOVED, result, current_break());
    return result;
}

static long told_move(long by) {
    return told_sbrk(by, LAZY);
}

// Many kernels put a mapping at the break, and move the break past it.
static long told_displacement(long result) {
    if ((int)current_break() != (int)end) {
        is_break_pinned = 1;
        tell(DISPLACED, current_break(), 0);
    }
    return result;
}

// It does nothing, but QEMU's debugger stops here.
__attribute__((noipa, section(".text.fail_allocation"))) static long fail_allocation(long signature, long number) {
    (void)number;
    return signature;
}

static long guard(void) {
    return (long)image_end;
}

static long overlaps(long at, long size, long low, long high) {
    return at < high && at + size > low;
}

// Whether the operation would write to this program or its stack, or run them.
static long is_reckless(const struct operation *operation, long at) {
    long kind = operation->kind, start = at - operation->detail;
    if (kind < STORE || kind == SP || kind == WRITE_FILE || kind == WRITE_PIPE || kind >= EXHAUST)
        return 0;
    return overlaps(start, operation->size, kind == FETCH ? 0 : SCRATCH_TEXT, guard()) ||
           overlaps(start, operation->size, guard() + PAGE, heap) ||
           (kind == FETCH && overlaps(at, 2, end, (end + PAGE - 1) / PAGE * PAGE)) ||
           (kind == FETCH && at >= end && (map || is_break_pinned));
}

// Whether the operation means nothing now. No parent would learn how an orphan's exec had gone.
static long is_pointless(const struct operation *operation) {
    long kind = operation->kind;
    if (kind == SBRK || kind == BRK || kind == EAGER_BRK || kind == EXHAUST || kind == EXHAUST_IN_CALL)
        return is_break_pinned;
    return last_words >= 0 && (kind == ORPHAN || kind == EXEC || (kind >= EXEC_PATH && kind <= EXEC_VECTOR));
}

static long perform(const struct operation *operation, long at) {
    long detail = operation->detail, size = operation->size;
    long value = 0x8877665544332211 + current * 0x0101010101010101;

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
    case EAGER_BRK: return told_sbrk(step_towards(at), EAGER);
    case EXEC: return exec_self();
    case ORPHAN: return become_orphan();
    case FAIL_ALLOCATION: return fail_allocation(SIGNATURE, size);
    case MMAP: return told_displacement(map_file(detail >> 8, size, detail & 15, detail >> 4 & 15, at));
    case MMAP_MANY: return is_break_pinned = 1, map_many();
    case MUNMAP: return told_displacement(unmap(at, size));
    case LOAD_FILE: return load_file(at);
    case SIZE_OF_FILE: return file_size();
    case REMOVE_FILE: return remove_file();
    case FORK: break;
    }
    return -1;
}

static long run(long first, long count, long takes_turns);

static void run_fork(long index) {
    const struct operation *fork = &program.operations[index];
    long takes_turns = fork->detail;
    long child = takes_turns ? fork_beside() : fork_child();

    if (child == 0) {
        process = index + 1;
        tell(FORKED, 0, 0);
        run(index + 1, fork->in_child, takes_turns);
        quit(0);
    }
    // The lines of two processes that print at once would mix.
    tell_aloud(is_loud && (takes_turns || child < 0), RETURNED, child < 0 ? -1 : 0, -1);
    if (takes_turns) {
        long next = index + 1 + fork->in_child, last = child < 0 ? next : next + fork->meanwhile;
        while (next < last) // on past the child's end
            next = run(next, last - next, 1);
        part();
    }
    if (child > 0) {
        long status = child_status();
        current = index;
        tell(ENDED, index + 1, status);
    }
}

// Gives the index at which it stopped, which is early if the process beside it has ended.
static long run(long first, long count, long takes_turns) {
    for (long index = first; index < first + count;) {
        const struct operation *operation = &program.operations[index];
        long anchors[] = {0, guard(), heap, end, map, old_map};
        long anchor = anchors[operation->anchor], at = anchor + operation->offset;

        current = index;
        index += 1 + operation->in_child + operation->meanwhile;
        if (operation->kind == FETCH)
            at &= ~1L;
        if (is_reckless(operation, at) || is_pointless(operation) || (operation->anchor >= AT_MAP && !anchor))
            continue;
        wrong_byte = -1;
        tell(BEGAN, at, 0);
        if (operation->kind == FORK) {
            run_fork(current);
        } else {
            long result = perform(operation, at);
            tell(RETURNED, result, wrong_byte);
            has_written |= operation->kind >= STORE && operation->kind < FORK;
        }
        if (takes_turns && operation->kind != FAIL_ALLOCATION && !meet())
            return index;
    }
    return first + count;
}

static void run_in_new_process(void) {
    tell(READY, 0, 0);
    if (fork_child() == 0) {
        heap = end = current_break();
        tell(STARTED, heap, guard());
        run(0, program.count, 0);
        quit(0);
    }
    tell(ENDED, 0, child_status());
}

static long read_program(long file) {
    long header = sizeof program - sizeof program.operations;
    if (call(SYS_READ, file, (long)&program, header) != header)
        return 0;
    if (program.count == NO_MORE)
        quit(0);
    if (program.count == NEXT_FILE)
        return 0;
    call(SYS_READ, file, (long)program.operations, program.count * sizeof(struct operation));
    return 1;
}

static long may_change_mapped_file(void) {
    long may = 0;
    for (long i = 0; i < program.count; i++)
        may |= program.operations[i].kind >= MMAP;
    return may;
}

__attribute__((noinline)) static void serve(char *own_name, const char *word) {
    char mode = word[0];
    long skipped = 0;
    for (; *word; word++)
        skipped = *word > '9' ? 0 : 10 * skipped + *word - '0';
    long step = mode == 'c' ? PAGE : mode == 's' ? SUPERPAGE : 0, is_file_stale = 1;
    is_loud = mode != 'q';

    make_files(own_name);
    static char name[] = "/tandem.0";
    for (; skipped >= BLOCKS_IN_FILE; skipped -= BLOCKS_IN_FILE)
        name[8]++;
    for (long file; (file = call(SYS_OPEN, (long)name, 0, 0)) >= 0; closing(file, name[8]++)) {
        for (; skipped > 0; skipped--)
            call(SYS_READ, file, (long)&program, BLOCK);
        for (; read_program(file); serial++) {
            if (is_file_stale && program.mmap_call)
                make_mapped_file();
            is_file_stale = may_change_mapped_file();
            long before = step ? count_free(step) : 0;
            run_in_new_process();
            if (step)
                tell(COUNTED, before - count_free(step), step);
        }
    }
}

// A program that exec ran may have long arguments where the variables go, so it ends before they are set.
__attribute__((section(".text.start"))) void start(int argc, char **argv) {
    quit_if_run_by_exec(argc, argv);
    if (argc != 2)
        call(SYS_EXIT, 43, 0, 0);
    for (long i = 0; i < data_end - data_start; i++)
        data_start[i] = first_values[i];
    __asm__ volatile("" : : : "memory");
    serve(argv[0], argv[1]);
    quit(0);
}
