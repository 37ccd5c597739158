package tandem.difftest.fuzz.engine;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;
import tandem.difftest.fuzz.diagnosis.Diagnosis;

/**
 * A finding of an earlier build, and what its case does on this one.
 *
 * @param where the place that was named then, or nothing
 */
public record EarlierFinding(String name, String title, String where, Status status) {
    /** A finding is fixed only if its case ran to the end, and nothing went wrong. */
    public enum Status {
        FIXED("fixed"),
        STILL_FAILS("still fails"),
        FAILS_DIFFERENTLY("fails in another way"),
        UNKNOWN("could not be tried");

        private final String phrase;

        Status(String phrase) {
            this.phrase = phrase;
        }

        public String phrase() {
            return phrase;
        }

        @JsonValue
        @Override
        public String toString() {
            return name().toLowerCase(Locale.ROOT).replace('_', '-');
        }
    }

    static <F extends Fault> EarlierFinding of(F fault, Result<F> now, Target<?, F> target) {
        Status status = now instanceof Result.Passed ? Status.FIXED : Status.UNKNOWN;
        if (now instanceof Result.Violated) {
            boolean isSame = now.faults().stream().anyMatch(seen -> target.isSameFault(seen, fault));
            status = isSame ? Status.STILL_FAILS : Status.FAILS_DIFFERENTLY;
        }
        return new EarlierFinding(
                fault.name(), fault.title(), fault.place().map(Diagnosis::where).orElse(""), status);
    }
}
