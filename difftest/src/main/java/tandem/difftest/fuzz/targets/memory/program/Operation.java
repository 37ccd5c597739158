package tandem.difftest.fuzz.targets.memory.program;

import java.util.List;

/**
 * One step of a program.
 *
 * @param at for {@code sbrk}, the increment; for mmap and the mapped file, an offset in that file
 * @param child for a fork, what the child does before it exits
 * @param meanwhile for a fork, what the parent does, turn by turn with the child, before it waits
 */
public record Operation(
        OperationKind kind,
        Address at,
        int size,
        MapRequest request,
        List<Operation> child,
        List<Operation> meanwhile) {
    private static final int TEXT_BYTES = 8;
    private static final int STAT_BYTES = 24;
    private static final long LARGEST_OFFSET = 8 * Address.PAGE;

    public static Operation of(OperationKind kind, Address at, int size) {
        return new Operation(kind, at, size, MapRequest.PLAIN, List.of(), List.of());
    }

    public static Operation of(OperationKind kind, Address at) {
        return of(kind, at, 0);
    }

    public static Operation of(OperationKind kind) {
        return of(kind, Address.NONE);
    }

    public static Operation mmap(MapRequest request, int length, long offset) {
        return new Operation(OperationKind.MMAP, Address.absolute(offset), length, request, List.of(), List.of());
    }

    public static Operation sbrk(long increment) {
        return of(OperationKind.SBRK, Address.absolute(increment));
    }

    public static Operation fork(List<Operation> child, List<Operation> meanwhile) {
        return new Operation(
                OperationKind.FORK, Address.NONE, 0, MapRequest.PLAIN, List.copyOf(child), List.copyOf(meanwhile));
    }

    /** What the operation at this index of a program stores or adds. No two store the same byte at one offset. */
    public static long valueAt(int index) {
        return 0x8877665544332211L + index * 0x0101010101010101L;
    }

    public Operation withAddress(Address other) {
        return new Operation(kind, other, size, request, child, meanwhile);
    }

    public Operation withSize(int other) {
        return new Operation(kind, at, other, request, child, meanwhile);
    }

    /** For a fork: whether parent and child pass a turn to and fro. An orphan speaks through the same pipes. */
    public boolean takesTurns() {
        return !meanwhile.isEmpty() || child.stream().anyMatch(each -> each.kind == OperationKind.ORPHAN);
    }

    public boolean isWellFormed() {
        boolean fitsAnInt = at.anchor() == Address.Anchor.ZERO && at.offset() == (int) at.offset();
        boolean isInFile = fitsAnInt && at.offset() >= 0 && at.offset() <= LARGEST_OFFSET;
        return kind.allowsSize(size)
                && switch (kind) {
                    case SBRK -> fitsAnInt;
                    case MMAP, LOAD_FILE -> isInFile;
                    default -> true;
                };
    }

    /** How many bytes of memory it names. */
    public int span() {
        return switch (kind) {
            case FETCH -> 2;
            case FSTAT -> STAT_BYTES;
            case WAIT -> Integer.BYTES;
            case PIPE -> 2 * Integer.BYTES;
            case EXEC_VECTOR -> 2 * Long.BYTES;
            default -> kind.family() == OperationKind.Family.STRING ? TEXT_BYTES + 1 : size;
        };
    }

    /** How many of those lie before its address. */
    public int lead() {
        return kind.family() == OperationKind.Family.STRING || kind == OperationKind.EXEC_VECTOR ? TEXT_BYTES : 0;
    }
}
