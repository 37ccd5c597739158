package tandem.difftest.fuzz.targets.calls.run;

import java.util.List;
import tandem.difftest.trace.verdict.CodeLocation;

/** What came of a call. */
public sealed interface Reply {
    /**
     * The call returned.
     *
     * @param digest a hash of the bytes that it read
     * @param words the start of the buffer
     */
    record Returned(long result, long digest, List<Long> words) implements Reply {
        /** As {@code wait} and {@code pipe} leave them. */
        public int integer(int index) {
            return (int) (words.get(0) >> (Integer.SIZE * index));
        }

        // These three are as fstat leaves them.
        public int type() {
            return words.get(1).shortValue();
        }

        public int links() {
            return (short) (words.get(1) >> Short.SIZE);
        }

        public long size() {
            return words.get(2);
        }
    }

    /** The process has ended, and so have its children. Init has started another. */
    record Started() implements Reply {}

    /** The stacks here are empty on QEMU. They begin with the innermost frame. */
    record Panicked(String message, List<CodeLocation> stack) implements Reply {}

    record Hung(List<CodeLocation> stack) implements Reply {}
}
