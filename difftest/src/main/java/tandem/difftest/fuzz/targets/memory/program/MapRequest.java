package tandem.difftest.fuzz.targets.memory.program;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What mmap is asked for, besides a length and an offset.
 *
 * @param protection the sum of {@link #READ}, {@link #WRITE} and {@link #EXECUTE}
 */
public record MapRequest(Descriptor file, int protection, boolean isShared) {
    public static final int READ = 1;
    public static final int WRITE = 2;
    public static final int EXECUTE = 4;

    /** The plainest, which is also that of every operation but mmap. */
    public static final MapRequest PLAIN = new MapRequest(Descriptor.READ_WRITE, READ | WRITE, false);

    /** What is mapped. The first three are one file, opened in three ways. The agent has the same list. */
    public enum Descriptor {
        READ_ONLY,
        WRITE_ONLY,
        READ_WRITE,
        /** A second file, opened for reading. */
        OTHER,
        CLOSED,
        PIPE;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    public boolean allows(int access) {
        return (protection & access) != 0;
    }

    /** Such as "rw-". */
    public String letters() {
        return (allows(READ) ? "r" : "-") + (allows(WRITE) ? "w" : "-") + (allows(EXECUTE) ? "x" : "-");
    }

    /** As C has it, such as "PROT_READ | PROT_WRITE, MAP_SHARED". */
    public String flags() {
        List<String> names = List.of("PROT_READ", "PROT_WRITE", "PROT_EXEC");
        String bits = IntStream.range(0, names.size())
                .filter(bit -> allows(1 << bit))
                .mapToObj(names::get)
                .collect(Collectors.joining(" | "));
        return (bits.isEmpty() ? "PROT_NONE" : bits) + (isShared ? ", MAP_SHARED" : ", MAP_PRIVATE");
    }
}
