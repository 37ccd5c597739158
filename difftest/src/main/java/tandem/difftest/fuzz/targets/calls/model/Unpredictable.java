package tandem.difftest.fuzz.targets.calls.model;

/** The kernel has made a choice that is allowed, and that the model cannot follow. The program ends there. */
final class Unpredictable extends RuntimeException {
    private static final long serialVersionUID = 1;

    Unpredictable() {
        super(null, null, false, false);
    }
}
