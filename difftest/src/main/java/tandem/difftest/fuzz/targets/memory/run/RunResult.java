package tandem.difftest.fuzz.targets.memory.run;

import java.util.List;
import tandem.difftest.fuzz.targets.memory.oracle.Violation;
import tandem.difftest.fuzz.targets.memory.program.Program;

/**
 * What came of one program.
 *
 * @param isScarce whether memory ran out, or may have
 */
public record RunResult(Program program, End end, List<Violation> violations, long instructions, boolean isScarce) {
    /** Why the run stopped. */
    public enum End {
        FINISHED,
        /** The kernel panicked or hung, or went on at length after a violation. */
        BROKEN,
        /** The kernel was still going through a huge heap, page by page. That is no fault. */
        SLOW
    }

    /** Whether the fault is there, as a violation or as the effect of one. */
    public boolean shows(Violation wanted) {
        return violations.stream()
                .anyMatch(seen -> seen.isLike(wanted)
                        || (seen.effect() != null && seen.effect().isLike(wanted)));
    }
}
