package tandem.difftest.trace.verdict;

import java.util.Locale;
import tandem.difftest.io.Text;
import tandem.emulator.isa.Privilege;

/**
 * The first difference between the reference and the emulator.
 *
 * @param index of the instruction, from zero, over all harts; for a digest, of the first one that it covers
 * @param privilege the mode in which that instruction ran
 */
public record Divergence(long index, int hart, Privilege privilege, CodeLocation place, Difference difference) {
    /** The kind of state that differs. */
    public enum Kind {
        PC,
        REGISTER,
        MEMORY,
        CSR,
        PTE,
        TRAP,
        /** What a device gave to a load, or put out. */
        DEVICE,
        /** Some value in a stretch of instructions that a recording holds only as a digest. */
        DIGEST;

        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /**
     * One field with both its values, and a sentence where the numbers do not speak for themselves.
     *
     * @param isDigest whether the values are digests, whose bits mean nothing
     */
    public record Difference(Kind kind, String field, long reference, long actual, String remark, boolean isDigest) {
        // The fields that code has to tell from others of their kind.
        public static final String INSTRUCTION = "instruction";
        public static final String TRAPPED = "trapped";

        public Difference(Kind kind, String field, long reference, long actual, String remark) {
            this(kind, field, reference, actual, remark, false);
        }

        public Difference(Kind kind, String field, long reference, long actual) {
            this(kind, field, reference, actual, "");
        }

        public static Difference ofDigests(Kind kind, String field, long reference, long actual) {
            return new Difference(kind, field, reference, actual, "", true);
        }

        public Difference withRemark(String sentence) {
            return new Difference(kind, field, reference, actual, sentence, isDigest);
        }
    }

    /** Where, and what differs, in one line. */
    public String headline() {
        return "%s differs at instruction %s, on hart %d in %s mode, at %s"
                .formatted(difference.field(), Text.count(index), hart, privilege, Text.printable(place.toString()));
    }
}
