package tandem.difftest.trace.verdict;

import java.time.Duration;
import java.util.List;

/**
 * One named thing that was tried, among several.
 *
 * @param summary one line
 * @param details more lines for a check that did not pass, or none
 */
public record CheckResult(String name, Verdict verdict, String summary, String details, Duration elapsed) {
    public CheckResult(String name, Verdict verdict, String summary) {
        this(name, verdict, summary, "", Duration.ZERO);
    }

    /** The worst of them. With none, nothing was shown. */
    public static Verdict verdictOf(List<CheckResult> checks) {
        return checks.stream().map(CheckResult::verdict).reduce(Verdict::and).orElse(Verdict.UNDECIDED);
    }

    public double seconds() {
        return elapsed.toMillis() / 1e3;
    }
}
