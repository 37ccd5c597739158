package tandem.difftest.grade;

import java.util.Optional;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;

/**
 * What came of one check.
 *
 * @param summary one line
 * @param evidence lines that show what went wrong, such as the end of the console, or none
 * @param outcome of the run that it watched, if it came to one
 */
public record Grade(String name, Verdict verdict, String summary, String evidence, Optional<Outcome> outcome) {
    /** The name of the grade that says why a tree's checks could not be chosen or started. */
    public static final String SETUP = "setup";

    /** The name of the grade that has the total of a course's grading script. */
    public static final String SCORE = "score";

    private static final int LONGEST_SUMMARY = 400;

    /** A kernel can print a line of any length. */
    public Grade {
        if (summary.codePointCount(0, summary.length()) > LONGEST_SUMMARY) {
            summary = summary.substring(0, summary.offsetByCodePoints(0, LONGEST_SUMMARY)) + "...";
        }
    }

    /** Further lines of the reason, such as a compiler's, become the evidence. */
    static Grade undecided(String name, String reason) {
        String[] lines = reason.split("\n", 2);
        return new Grade(name, Verdict.UNDECIDED, lines[0], lines.length > 1 ? lines[1] : "", Optional.empty());
    }
}
