package tandem.difftest.reference.qemu;

import tandem.difftest.trace.verdict.UndecidedException;

/** QEMU is alive, but has stopped running instructions. The guest may be to blame. */
public final class StalledException extends UndecidedException {
    private static final long serialVersionUID = 1;

    StalledException(String reason) {
        super(reason);
    }
}
