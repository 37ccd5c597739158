package tandem.difftest.trace.verdict;

/** Work cannot go on to a verdict, through no fault of the input: QEMU is missing or dead, or time is up. */
public class UndecidedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public UndecidedException(String reason) {
        super(reason);
    }

    public UndecidedException(String reason, Throwable cause) {
        super(reason, cause);
    }

    public String reason() {
        return String.valueOf(getMessage());
    }
}
