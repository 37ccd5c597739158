package tandem.difftest.fuzz.engine;

/**
 * A fault, with what its campaign knows of it.
 *
 * @param foundAfter how many seconds into the campaign it was first seen
 */
public record Finding(Fault fault, double foundAfter, Confirmation confirmation) {
    public String severity() {
        return fault.isWarning() ? "warning" : "error";
    }

    Finding with(Fault newer, Confirmation answer) {
        return new Finding(newer, foundAfter, answer);
    }
}
