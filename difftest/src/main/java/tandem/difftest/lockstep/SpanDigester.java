package tandem.difftest.lockstep;

import tandem.difftest.trace.Digest;
import tandem.difftest.trace.SpanRules;
import tandem.difftest.trace.State;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;

/** Digests what the emulator does in a span, exactly as the recorder digested what the reference did. */
final class SpanDigester {
    private final Digest digest;
    private final State state = new State();
    private final ComparisonCounter counter;

    SpanDigester(Digest digest, ComparisonCounter counter) {
        this.digest = digest;
        this.counter = counter;
    }

    /** True if a state follows that the reference gives only in the digest. */
    boolean add(Hart hart, Commit commit, boolean endsSpan) {
        digest.add(commit);
        long csrs = SpanRules.stateAfter(commit.bits);
        boolean hasState = csrs != 0 && !endsSpan;
        if (hasState) {
            state.copyFrom(hart, csrs);
            digest.add(state);
            counter.states++;
        }
        return hasState;
    }

    long takeDigest() {
        return digest.take();
    }

    Runnable save() {
        return digest.save();
    }

    /** Lets the hart run what it has translated, up to {@code budget} instructions, and says how many that was. */
    long sprint(Hart hart, long budget) {
        return hart.sprint(budget, digest);
    }
}
