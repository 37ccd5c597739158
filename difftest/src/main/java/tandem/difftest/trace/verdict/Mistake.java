package tandem.difftest.trace.verdict;

/**
 * A divergence of another emulator's, put as the rule of the specification that its hart broke.
 *
 * @param cause the same for all divergences that one bug is likely to give
 * @param title the rule, such as "A and D were not set"
 * @param detail sentences with this occurrence's values
 * @param instruction the mnemonic, if the mistake is in one instruction's own work; or else nothing
 */
public record Mistake(String cause, String title, String detail, Scope scope, String instruction) {
    /** What the mistake has left wrong. */
    public enum Scope {
        REGISTER,
        CSR,
        MEMORY,
        /** The hart went another way: to another pc or mode, or into a trap or past one. */
        FLOW
    }

    public Mistake(String cause, String title, String detail, Scope scope) {
        this(cause, title, detail, scope, "");
    }
}
