package tandem.difftest.lockstep;

import org.jspecify.annotations.Nullable;
import tandem.difftest.trace.verdict.Divergence.Difference;
import tandem.difftest.trace.verdict.Divergence.Kind;
import tandem.difftest.trace.verdict.ReferenceKind;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Hex;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;

/** Compares traps. */
final class TrapCheck {

    private TrapCheck() {}

    /** Between the reference's trap and the one that {@code ours} has just entered. */
    static @Nullable Difference difference(ReferenceKind reference, Trap theirs, Hart ours) {
        Trap trap = ours.lastTrap();
        String level = ours.privilege() == Privilege.MACHINE ? "m" : "s";
        if (theirs.cause() != trap.cause()) {
            return new Difference(Kind.TRAP, level + "cause", theirs.cause(), trap.cause())
                    .withRemark("%s took %s, and Tandem took %s."
                            .formatted(
                                    reference.capitalized(),
                                    Cause.describe(theirs.cause()),
                                    Cause.describe(trap.cause())));
        } else if (theirs.epc() != trap.epc()) {
            return new Difference(Kind.TRAP, level + "epc", theirs.epc(), trap.epc());
        }
        return theirs.tval() == trap.tval()
                ? null
                : new Difference(Kind.TRAP, level + "tval", theirs.tval(), trap.tval());
    }

    static Difference onlyInReference(ReferenceKind reference, Trap trap) {
        return new Difference(
                Kind.TRAP,
                Difference.TRAPPED,
                1,
                0,
                "%s took %s, and Tandem took no trap.".formatted(reference.capitalized(), describe(trap)));
    }

    static Difference onlyInEmulator(ReferenceKind reference, Trap trap) {
        return new Difference(
                Kind.TRAP,
                Difference.TRAPPED,
                0,
                1,
                "Tandem took %s, and %s took no trap.".formatted(describe(trap), reference));
    }

    private static String describe(Trap trap) {
        return Cause.describe(trap.cause()) + " with tval " + Hex.of(trap.tval());
    }
}
