package tandem.difftest.fuzz.engine;

/** What QEMU made of a fault that the emulator showed. */
public sealed interface Answer<F> {
    /** QEMU showed that very fault. The target may have added to it what it learnt. */
    record SameFault<F>(F fault, Confirmation how) implements Answer<F> {}

    /** QEMU showed another fault, or none. */
    record OtherOutcome<F>(Confirmation why) implements Answer<F> {}

    /** The emulator and QEMU differed on the way, which is a finding of its own. */
    record Diverged<F>(F divergence) implements Answer<F> {}
}
