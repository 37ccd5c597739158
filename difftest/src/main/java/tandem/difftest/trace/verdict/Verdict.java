package tandem.difftest.trace.verdict;

import java.util.Locale;

/** The one-word result, from best to worst. */
public enum Verdict {
    PASS,
    UNDECIDED,
    FAIL;

    /** The verdict on two things together. */
    public Verdict and(Verdict other) {
        return compareTo(other) >= 0 ? this : other;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT);
    }
}
