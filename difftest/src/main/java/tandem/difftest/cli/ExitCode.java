package tandem.difftest.cli;

import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;

/** The exit codes. */
enum ExitCode {
    PASS,
    FAIL,
    BAD_INPUT,
    UNDECIDED,
    PANIC;

    static ExitCode of(Verdict verdict) {
        return switch (verdict) {
            case PASS -> PASS;
            case FAIL -> FAIL;
            case UNDECIDED -> UNDECIDED;
        };
    }

    /** For {@code run} and {@code diff}, where a panic has a code of its own. */
    static ExitCode ofRun(Outcome outcome) {
        return outcome.ending() instanceof Ending.Panicked ? PANIC : of(outcome.verdict());
    }

    int code() {
        return ordinal();
    }
}
