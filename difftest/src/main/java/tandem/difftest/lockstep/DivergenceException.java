package tandem.difftest.lockstep;

import tandem.difftest.trace.verdict.Ending;

/** Carries a divergence from the checker out through whichever source is feeding it. */
public final class DivergenceException extends RuntimeException {
    private static final long serialVersionUID = 1;

    private final transient Ending.Diverged ending;

    DivergenceException(Ending.Diverged ending) {
        super(ending.divergence().toString());
        this.ending = ending;
    }

    public Ending.Diverged ending() {
        return ending;
    }
}
