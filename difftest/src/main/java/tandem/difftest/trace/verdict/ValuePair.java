package tandem.difftest.trace.verdict;

import java.util.OptionalLong;

/**
 * One value on both sides of a divergence.
 *
 * @param reference present only if the reference reported it in the record that failed
 */
public record ValuePair(Group group, String name, OptionalLong reference, long actual, Standing standing) {
    /** What a value is part of. */
    public enum Group {
        INSTRUCTION,
        TRAP,
        REGISTER,
        CSR
    }

    /** What is known about the reference's value. */
    public enum Standing {
        EQUAL,
        DIFFERENT,
        /** It differs only in bits that the emulator takes from the reference, and does not compute. */
        INPUT,
        /** It was not reported here, and every earlier result was compared equal. */
        MATCHED_EARLIER,
        UNKNOWN
    }
}
