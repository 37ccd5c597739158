package tandem.difftest.fuzz.targets.memory.program;

import java.util.Locale;
import tandem.emulator.isa.Paging;

/** What an operation does. The agent has the same list, and its headers have a function for each. */
public enum OperationKind {
    SBRK(Family.BREAK, "move_break", "sbrk"),
    BRK(Family.BREAK, "set_break", "sbrk"),
    LOAD(Family.ACCESS, "load", "a load"),
    STORE(Family.ACCESS, "store", "a store"),
    ATOMIC(Family.ACCESS, "atomic_add", "an atomic add"),
    FETCH(Family.ACCESS, "fetch", "a jump"),
    SP(Family.STACK, "moved_sp", "moving sp"),
    READ_FILE(Family.BUFFER, "read_file", "read from a file"),
    READ_PIPE(Family.BUFFER, "read_pipe", "read from a pipe"),
    WRITE_FILE(Family.BUFFER, "write_file", "write to a file"),
    WRITE_PIPE(Family.BUFFER, "write_pipe", "write to a pipe"),
    FSTAT(Family.OUT_POINTER, "fstat_into", "fstat"),
    WAIT(Family.OUT_POINTER, "wait_into", "wait"),
    PIPE(Family.OUT_POINTER, "pipe_into", "pipe"),
    OPEN(Family.STRING, "open_path_ending_at", "open, with a path"),
    CHDIR(Family.STRING, "chdir_path_ending_at", "chdir, with a path"),
    MKDIR(Family.STRING, "mkdir_path_ending_at", "mkdir, with a path"),
    MKNOD(Family.STRING, "mknod_path_ending_at", "mknod, with a path"),
    LINK(Family.STRING, "link_path_ending_at", "link, with a path"),
    UNLINK(Family.STRING, "unlink_path_ending_at", "unlink, with a path"),
    EXEC_PATH(Family.STRING, "exec_path_ending_at", "exec, with a path"),
    EXEC_ARGUMENT(Family.STRING, "exec_argument_ending_at", "exec, with an argument"),
    EXEC_VECTOR(Family.VECTOR, "exec_vector_ending_at", "exec, with an argv"),
    EXHAUST(Family.EXHAUSTION, "exhaust_memory", "using up memory"),
    EXHAUST_IN_CALL(Family.EXHAUSTION, "exhaust_memory", "using up memory in read"),
    FORK(Family.FORK, "fork", "fork"),
    EAGER_BRK(Family.BREAK, "set_break_eagerly", "sbrk"),
    EXEC(Family.PROCESS, "exec_self", "exec"),
    ORPHAN(Family.PROCESS, "become_orphan", "a fork whose parent exits"),
    FAIL_ALLOCATION(Family.FAILURE, "fail_allocation", "making kalloc fail"),
    MMAP(Family.MAPPING, "map_file", "mmap"),
    MMAP_MANY(Family.MAPPING, "map_many", "calling mmap 200 times"),
    MUNMAP(Family.MAPPING, "unmap", "munmap"),
    LOAD_FILE(Family.FILE, "load_file", "reading the mapped file"),
    SIZE_OF_FILE(Family.FILE, "file_size", "fstat of the mapped file"),
    REMOVE_FILE(Family.FILE, "remove_file", "unlink of the mapped file");

    /** Kinds that take the same operands, and the same way through a kernel. */
    public enum Family {
        BREAK,
        ACCESS,
        STACK,
        BUFFER,
        OUT_POINTER,
        /** The address is that of the NUL, and eight characters lie before it. */
        STRING,
        /** The address is that of argv's null, and one pointer lies before it. */
        VECTOR,
        EXHAUSTION,
        FORK,
        PROCESS,
        FAILURE,
        MAPPING,
        /** Calls on the file that is mapped, which show what a mapping has done to it. */
        FILE;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    private static final int LARGEST_FILE_TRANSFER = 3 * Paging.PAGE_SIZE;
    private static final int LARGEST_PIPE_TRANSFER = 256;
    private static final int MOST_SPARE_PAGES = 24;
    private static final int LONGEST_MAPPING = 7 * Paging.PAGE_SIZE;

    private final Family family;
    private final String function;
    private final String phrase;

    OperationKind(Family family, String function, String phrase) {
        this.family = family;
        this.function = function;
        this.phrase = phrase;
    }

    public Family family() {
        return family;
    }

    /** Its name in C. */
    public String function() {
        return function;
    }

    /** Its name in a sentence. */
    public String phrase() {
        return phrase;
    }

    public boolean hasAddress() {
        return switch (family) {
            case EXHAUSTION, FORK, PROCESS, FAILURE -> false;
            case MAPPING -> this != MMAP_MANY;
            case FILE -> this == LOAD_FILE;
            default -> true;
        };
    }

    public boolean hasSize() {
        return switch (family) {
            case BUFFER, EXHAUSTION, FAILURE -> true;
            case ACCESS -> this != FETCH;
            case MAPPING -> this != MMAP_MANY;
            default -> false;
        };
    }

    /** Whether only a kernel with mmap can run it. */
    public boolean needsMappings() {
        return family == Family.MAPPING || family == Family.FILE;
    }

    /** The size is a width, a count of bytes, a count of pages to give back, or which kalloc is to fail. */
    public boolean allowsSize(long size) {
        return switch (this) {
            case LOAD, STORE -> size == 1 || size == 2 || size == 4 || size == 8;
            case ATOMIC -> size == 4 || size == 8;
            case READ_FILE, WRITE_FILE -> size >= 0 && size <= LARGEST_FILE_TRANSFER;
            case READ_PIPE, WRITE_PIPE -> size >= 0 && size <= LARGEST_PIPE_TRANSFER;
            case EXHAUST, EXHAUST_IN_CALL -> size >= 0 && size <= MOST_SPARE_PAGES;
            case FAIL_ALLOCATION -> size >= 1 && size <= Short.MAX_VALUE;
            case MMAP, MUNMAP -> size >= 0 && size <= LONGEST_MAPPING;
            default -> size == 0;
        };
    }

    public boolean isExec() {
        return this == EXEC || this == EXEC_PATH || this == EXEC_ARGUMENT || this == EXEC_VECTOR;
    }

    /** Whether the access or call under test writes to the process's memory. */
    public boolean writes() {
        return this == STORE
                || this == ATOMIC
                || this == READ_FILE
                || this == READ_PIPE
                || family == Family.OUT_POINTER;
    }

    /** Whether a parent may do it while its child runs: it must neither collect that child nor leave it. */
    public boolean mayRunMeanwhile() {
        return this != FORK && this != WAIT && this != ORPHAN && !isExec();
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
