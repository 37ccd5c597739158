package tandem.difftest.cli;

import tandem.difftest.verdict.Ending;
import tandem.difftest.verdict.Outcome;
import tandem.difftest.verdict.Verdict;

/** The exit codes. */
enum Exit {
    PASS,
    FAIL,
    BAD_INPUT,
    UNDECIDED,
    PANIC;

    static Exit of(Verdict verdict) {
        return switch (verdict) {
            case PASS -> PASS;
            case FAIL -> FAIL;
            case UNDECIDED -> UNDECIDED;
        };
    }

    /** For {@code run} and {@code diff}, where a panic has a code of its own. */
    static Exit ofRun(Outcome outcome) {
        return outcome.ending() instanceof Ending.Panicked ? PANIC : of(outcome.verdict());
    }

    int code() {
        return ordinal();
    }
}
