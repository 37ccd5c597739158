package tandem.difftest.reference.qemu;

/** Why QEMU stands still and waits for the checker. */
public enum HoldReason {
    /** Before the first instruction, and at regular intervals after it. */
    CHECKPOINT,
    /** A hart is about to wait for an interrupt. */
    IDLE,
    /** The guest has just announced disk requests. */
    DISK,
    /** A program has just stored to tohost or to the test finisher. */
    REPORT,
    /** A {@link Conductor} wants to decide which harts run. */
    DIRECTION
}
