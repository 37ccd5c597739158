// What each operation of a fuzzing program does in the guest. It needs no header of any xv6.
//
// The agent includes this file, and a finding's C file gets the paragraphs that it uses. So each
// paragraph defines things at the start of a line, has no blank line, and uses only those above it.

enum { SYS_FORK = 1, SYS_EXIT, SYS_WAIT, SYS_PIPE, SYS_READ, SYS_EXEC = 7, SYS_FSTAT, SYS_CHDIR };

enum { SYS_SBRK = 12, SYS_OPEN = 15, SYS_WRITE, SYS_MKNOD, SYS_UNLINK, SYS_LINK, SYS_MKDIR, SYS_CLOSE };

enum { PAGE = 4096 };

static long heap; // the first break
static long end;  // the break, as far as this program has moved it

static long moved_sp; // if not 0, the stack pointer during each access and call under test

static long wrong_byte = -1; // the first byte that a call did not deliver, though it said so

#define WITH_SP(code) "mv t0, sp; beqz %[sp], 1f; mv sp, %[sp]; 1: " code "; mv sp, t0"

static long call_with_sp(long sp, long number, long first, long second, long third) {
    register long a0 __asm__("a0") = first, a1 __asm__("a1") = second, a2 __asm__("a2") = third;
    register long a7 __asm__("a7") = number;
    __asm__ volatile(WITH_SP("ecall") : "+r"(a0) : "r"(a1), "r"(a2), "r"(a7), [sp] "r"(sp) : "t0", "memory");
    return a0;
}

static long call(long number, long first, long second, long third) {
    return call_with_sp(0, number, first, second, third);
}

static long test(long number, long first, long second, long third) {
    return (int)call_with_sp(moved_sp, number, first, second, third);
}

static int last_words = -1; // the pipe through which an orphan gives its status

static void quit(char status) {
    if (last_words >= 0)
        call(SYS_WRITE, last_words, (long)&status, 1);
    for (;;)
        call(SYS_EXIT, status, 0, 0);
}

static long fork_child(void) {
    long child = call(SYS_FORK, 0, 0, 0);
    if (child == 0)
        last_words = -1;
    return child;
}

enum { EAGER = 1, LAZY }; // for kernels whose sbrk offers the choice

static long current_break(void) {
    return call(SYS_SBRK, 0, LAZY, 0);
}

// A process that has given its stack away can do no more.
static long call_sbrk(long by, long manner) {
    long lowest = heap, now = end;
    long result = call(SYS_SBRK, by, manner, 0);
    if ((int)current_break() != (int)now)
        now += by;
    while (now >= 0 && now < lowest)
        call(SYS_EXIT, 0, 0, 0);
    end = now;
    return result;
}

__attribute__((unused)) static long move_break(long by) {
    return call_sbrk(by, LAZY);
}

// One call of sbrk moves the break by less than 2 GiB.
static long step_towards(long goal) {
    long distance = goal - end, most = 1L << 30;
    return distance > most ? most : distance < -most ? -most : distance;
}

__attribute__((unused)) static long set_break(long goal) {
    long before, result;
    do {
        before = end;
        result = move_break(step_towards(goal));
    } while (end != goal && end != before);
    return result;
}

__attribute__((unused)) static long set_break_eagerly(long goal) {
    return call_sbrk(step_towards(goal), EAGER);
}

static long is_heap(long at, long size) {
    return at >= heap && at <= end - size;
}

#define ACCESS(code) \
    __asm__ volatile(WITH_SP(code) : [value] "+&r"(value) : [at] "r"(at), [sp] "r"(moved_sp) : "t0", "memory")

static long load(long at, long width) {
    long value = 0;
    switch (width) {
    case 1: ACCESS("lbu %[value], (%[at])"); break;
    case 2: ACCESS("lhu %[value], (%[at])"); break;
    case 4: ACCESS("lwu %[value], (%[at])"); break;
    default: ACCESS("ld %[value], (%[at])");
    }
    return value;
}

static long store(long at, long width, long value) {
    switch (width) {
    case 1: ACCESS("sb %[value], (%[at])"); break;
    case 2: ACCESS("sh %[value], (%[at])"); break;
    case 4: ACCESS("sw %[value], (%[at])"); break;
    default: ACCESS("sd %[value], (%[at])");
    }
    return 0;
}

static long atomic_add(long at, long width, long value) {
    if (width == 4) {
        ACCESS("amoadd.w %[value], %[value], (%[at])");
        return (unsigned)value;
    }
    ACCESS("amoadd.d %[value], %[value], (%[at])");
    return value;
}

// Jumps to `at`. Unless the heap is known to be all zeros, it first puts a return instruction there.
static long fetch(long at, long plant) {
    at &= ~1L;
    if (plant && is_heap(at, 2))
        *(volatile unsigned short *)at = 0x8082;
    __asm__ volatile(".word 0x100f; jalr %0" : : "r"(at) : "ra", "memory"); // fence.i
    return 0;
}

static char buffer[512];

enum { FILE_SIZE = 3 * PAGE };

enum { CREATE_TO_WRITE = 0x201 };

// What "tandem.i" holds: never 0, and never the same a page later.
static char pattern(long offset) {
    return offset % 251 + 1;
}

static void fill_buffer(long offset, long size) {
    for (long i = 0; i < size; i++)
        buffer[i] = pattern(offset + i);
}

static const char output_name[] = "tandem.a";

static const char new_name[] = "tandem.m";

// Fills a new file with the pattern, from its byte `first` on.
static void make_file(const char *name, long first, long size) {
    long file = call(SYS_OPEN, (long)name, CREATE_TO_WRITE, 0);
    for (long offset = 0; offset < size; offset += sizeof buffer) {
        fill_buffer(first + offset, sizeof buffer);
        call(SYS_WRITE, file, (long)buffer, sizeof buffer);
    }
    call(SYS_CLOSE, file, 0, 0);
}

// The files get a folder of their own, since a search of the root is most of what open costs.
static void make_files(char *own_name) {
    call(SYS_MKDIR, (long)"tandem.d", 0, 0);
    make_file("tandem.d/tandem.i", 0, FILE_SIZE);
    call(SYS_UNLINK, (long)"tandem.d/tandem.x", 0, 0);
    call(SYS_LINK, (long)own_name, (long)"tandem.d/tandem.x", 0);
    call(SYS_CHDIR, (long)"tandem.d", 0, 0);
}

static long closing(long descriptor, long result) {
    call(SYS_CLOSE, descriptor, 0, 0);
    return result;
}

static long open_input(void) {
    return call(SYS_OPEN, (long)"tandem.i", 0, 0);
}

static long checked_read(long descriptor, long at, long size) {
    long count = test(SYS_READ, descriptor, at, size);
    for (long i = is_heap(at, count) ? count - 1 : -1; i >= 0; i--) {
        if (((volatile char *)at)[i] != pattern(i))
            wrong_byte = i;
    }
    return closing(descriptor, count);
}

static long read_file(long at, long size) {
    return checked_read(open_input(), at, size);
}

static long read_pipe(long at, long size) {
    int ends[2];
    if (call(SYS_PIPE, (long)ends, 0, 0) < 0)
        return -1;
    fill_buffer(0, size);
    closing(ends[1], call(SYS_WRITE, ends[1], (long)buffer, size));
    return checked_read(ends[0], at, size);
}

// Reads back what was written from `at`.
static long read_back(long descriptor, long at, long count) {
    for (long done = 0; is_heap(at, count) && done < count && wrong_byte < 0; done += sizeof buffer) {
        long got = call(SYS_READ, descriptor, (long)buffer, sizeof buffer);
        for (long i = 0; i < (long)sizeof buffer && done + i < count && wrong_byte < 0; i++) {
            if (i >= got || buffer[i] != ((volatile char *)at)[done + i])
                wrong_byte = done + i;
        }
    }
    return closing(descriptor, count);
}

static long write_file(long at, long size) {
    long file = call(SYS_OPEN, (long)output_name, CREATE_TO_WRITE, 0);
    long count = closing(file, test(SYS_WRITE, file, at, size));
    return read_back(call(SYS_OPEN, (long)output_name, 0, 0), at, count);
}

static long write_pipe(long at, long size) {
    int ends[2];
    if (call(SYS_PIPE, (long)ends, 0, 0) < 0)
        return -1;
    return read_back(ends[0], at, closing(ends[1], test(SYS_WRITE, ends[1], at, size)));
}

// After a call that succeeded: the 4 bytes at `at + offset` should be `value`.
static long delivered(long result, long at, long offset, long value) {
    for (long i = 3; i >= 0 && result == 0 && is_heap(at, offset + 4); i--) {
        if (((volatile unsigned char *)at)[offset + i] != (value >> 8 * i & 0xff))
            wrong_byte = offset + i;
    }
    return result;
}

static long fstat_into(long at) {
    long file = open_input();
    return delivered(closing(file, test(SYS_FSTAT, file, at, 0)), at, 16, FILE_SIZE);
}

static long wait_into(long at) {
    long child = call(SYS_FORK, 0, 0, 0);
    if (child == 0)
        call(SYS_EXIT, 0x01020304, 0, 0);
    long result = child > 0 && test(SYS_WAIT, at, 0, 0) == child ? 0 : -1;
    call(SYS_WAIT, 0, 0, 0);
    return delivered(result, at, 0, 0x01020304);
}

static long pipe_into(long at) {
    long first = open_input(), second = open_input(); // the descriptors that pipe will take
    closing(first, closing(second, 0));
    long result = closing(first, closing(second, test(SYS_PIPE, at, 0, 0)));
    return delivered(delivered(result, at, 4, second), at, 0, first);
}

// Puts 8 bytes before `at`, and zeros from `at` on. Zeros at the start of a page are left to the
// kernel, so that the page can stay untouched.
static long ending_at(long at, const void *bytes, long zeros) {
    for (long i = -8; i < (at % PAGE == 0 ? 0 : zeros); i++) {
        if (is_heap(at + i, 1))
            ((volatile char *)at)[i] = i < 0 ? ((const char *)bytes)[8 + i] : 0;
    }
    return at - 8;
}

static long open_path_ending_at(long at) {
    long file = test(SYS_OPEN, ending_at(at, "tandem.i", 1), 0, 0);
    return file < 0 ? file : closing(file, 0);
}

static long chdir_path_ending_at(long at) {
    return test(SYS_CHDIR, ending_at(at, ".///////", 1), 0, 0);
}

static long new_name_ending_at(long at) {
    call(SYS_UNLINK, (long)new_name, 0, 0);
    return ending_at(at, new_name, 1);
}

static long mkdir_path_ending_at(long at) {
    return test(SYS_MKDIR, new_name_ending_at(at), 0, 0);
}

static long mknod_path_ending_at(long at) {
    return test(SYS_MKNOD, new_name_ending_at(at), 1, 0);
}

static long link_path_ending_at(long at) {
    return test(SYS_LINK, (long)"tandem.i", new_name_ending_at(at), 0);
}

static long unlink_path_ending_at(long at) {
    long path = new_name_ending_at(at);
    call(SYS_LINK, (long)"tandem.i", (long)new_name, 0);
    return test(SYS_UNLINK, path, 0, 0);
}

// "tandem.x" is this program. Run with this argument, it exits with status 42.
static char *exec_arguments[] = {"tandem.i", 0};

static long exec_self(void) {
    return test(SYS_EXEC, (long)"tandem.x", (long)exec_arguments, 0);
}

static long exec_path_ending_at(long at) {
    return test(SYS_EXEC, ending_at(at, "tandem.x", 1), (long)exec_arguments, 0);
}

static long exec_argument_ending_at(long at) {
    long arguments[] = {ending_at(at, exec_arguments[0], 1), 0};
    return test(SYS_EXEC, (long)"tandem.x", (long)arguments, 0);
}

static long exec_vector_ending_at(long at) {
    return test(SYS_EXEC, (long)"tandem.x", ending_at(at, exec_arguments, 8), 0);
}

static void quit_if_run_by_exec(int argc, char **argv) {
    long same = 0;
    while (argc > 0 && same < 9 && argv[0][same] == "tandem.i"[same])
        same++;
    if (same >= 8 || argc == 0)
        call(SYS_EXIT, argc == 1 && same == 9 ? 42 : 43, 0, 0);
}

// Touches new pages, by stores or by one-byte reads, until memory runs out. If the process lives, it
// gives back the rest of the heap and `spare` pages. An eager sbrk fails sooner, and is asked for less.
static long exhaust_memory(long by_call, long spare, long (*move)(long)) {
    int ends[2];
    long start = end, at = (end + PAGE - 1) / PAGE * PAGE;
    if (call(SYS_PIPE, (long)ends, 0, 0) < 0)
        return -1;
    for (long step = 4 << 20;; at += PAGE) {
        while (at >= end && step >= PAGE && (int)move(step) == -1)
            step /= 4;
        if (!is_heap(at, 1))
            break;
        if (by_call && (call(SYS_WRITE, ends[1], (long)buffer, 1) != 1 || call(SYS_READ, ends[0], at, 1) != 1))
            break;
        *(volatile char *)at = 1;
    }
    at -= spare * PAGE;
    move((at > start && at <= end ? at : start) - end);
    return closing(ends[0], closing(ends[1], 0));
}
