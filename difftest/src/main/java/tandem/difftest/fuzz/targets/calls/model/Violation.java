package tandem.difftest.fuzz.targets.calls.model;

import java.util.List;
import tandem.difftest.trace.verdict.CodeLocation;

/**
 * Something that a correct kernel does not do.
 *
 * @param subject what tells violations of one symptom apart, such as a panic's message
 * @param call the name of the system call that is to blame
 * @param stack the kernel's, from the innermost frame, where the symptom has one
 * @param crashes the one after which it showed, or none
 */
public record Violation(
        Symptom symptom,
        String subject,
        Circumstance circumstance,
        String summary,
        String call,
        List<CodeLocation> stack,
        Transcript transcript,
        List<Crash> crashes) {
    public boolean isLike(Violation other) {
        return symptom == other.symptom && subject.equals(other.subject) && circumstance == other.circumstance;
    }

    public boolean isWarning() {
        return circumstance.excuses(symptom);
    }

    /** Ends a program at its first violation. */
    static final class Found extends RuntimeException {
        private static final long serialVersionUID = 1;

        final transient Violation violation;

        Found(Violation violation) {
            super(violation.summary, null, false, false);
            this.violation = violation;
        }
    }
}
