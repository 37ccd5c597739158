package tandem.difftest.verdict;

import java.time.Duration;

/**
 * One named thing that was tried, among several.
 *
 * @param summary one line
 * @param details more lines for a check that did not pass, or none
 */
public record Check(String name, Verdict verdict, String summary, String details, Duration elapsed) {
    public Check(String name, Verdict verdict, String summary) {
        this(name, verdict, summary, "", Duration.ZERO);
    }
}
