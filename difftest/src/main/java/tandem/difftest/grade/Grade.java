package tandem.difftest.grade;

import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;

/**
 * What came of one of the lab's checks.
 *
 * @param outcome of the run that it watched
 * @param failsOnConsole whether it failed by what the guest printed
 */
public record Grade(String name, Verdict verdict, String summary, Outcome outcome, boolean failsOnConsole) {}
