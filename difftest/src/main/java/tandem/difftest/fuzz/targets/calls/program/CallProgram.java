package tandem.difftest.fuzz.targets.calls.program;

import com.fasterxml.jackson.annotation.JsonValue;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import tandem.difftest.fuzz.engine.StoredJson;
import tandem.difftest.fuzz.targets.calls.run.CallAgent;

/**
 * A case of the target "files" or "processes".
 *
 * @param freeBlocks what the disk has free at the start
 * @param harts with more than one, the program runs by a schedule
 * @param schedule the seed of that
 */
public record CallProgram(
        Area area, int freeBlocks, int freeInodes, int harts, long schedule, List<CallOperation> operations) {
    private static final StoredJson FORMAT = new StoredJson("tandem calls case", 1, StoredJson.LARGEST_CASE);
    private static final int LONGEST = 64;
    private static final int MOST_HARTS = 8;

    /** The part of a kernel that a program is for. Its target has the same name. */
    public enum Area {
        FILES,
        PROCESSES;

        @JsonValue
        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public CallProgram {
        if (freeBlocks < 0
                || freeInodes < 0
                || freeBlocks > CallAgent.MOST_FREE_BLOCKS
                || freeInodes > CallAgent.MOST_FREE_INODES) {
            throw new IllegalArgumentException("a disk has up to %d free blocks and %d free inodes"
                    .formatted(CallAgent.MOST_FREE_BLOCKS, CallAgent.MOST_FREE_INODES));
        } else if (harts < 1 || harts > MOST_HARTS || operations.size() > LONGEST) {
            throw new IllegalArgumentException(
                    "a program has 1 to %d harts, and at most %d operations".formatted(MOST_HARTS, LONGEST));
        }
    }

    /** One for a single hart, and a disk with plenty of room. */
    public static CallProgram of(Area area, List<CallOperation> operations) {
        return new CallProgram(area, CallAgent.MOST_FREE_BLOCKS, CallAgent.MOST_FREE_INODES, 1, 0, operations);
    }

    public static boolean isOne(Path file) {
        return FORMAT.isNamedIn(file);
    }

    public static CallProgram read(Path file) {
        return FORMAT.read(file, json -> FORMAT.convert(json, CallProgram.class));
    }

    public byte[] bytes() {
        return FORMAT.bytesOf(this);
    }

    public CallProgram with(List<CallOperation> others) {
        return new CallProgram(area, freeBlocks, freeInodes, harts, schedule, others);
    }

    public CallProgram leaving(int blocks, int inodes) {
        return new CallProgram(area, blocks, inodes, harts, schedule, operations);
    }

    public CallProgram scheduled(int hartCount, long seed) {
        return new CallProgram(area, freeBlocks, freeInodes, hartCount, seed, operations);
    }

    public boolean isScarce() {
        return freeBlocks < CallAgent.MOST_FREE_BLOCKS || freeInodes < CallAgent.MOST_FREE_INODES;
    }

    public boolean has(CallOperation.Kind kind) {
        return operations.stream().anyMatch(operation -> operation.kind() == kind);
    }
}
