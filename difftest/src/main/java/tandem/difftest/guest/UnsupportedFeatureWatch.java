package tandem.difftest.guest;

import java.util.Optional;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Ending;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.isa.Unsupported;

/** Notices a guest using what QEMU has and the emulator lacks, which is no fault of either. */
final class UnsupportedFeatureWatch {
    private final CodeLocator locator;
    private Optional<Ending> ending = Optional.empty();
    private long index = -1;

    UnsupportedFeatureWatch(CodeLocator locator) {
        this.locator = locator;
    }

    void trapped(Hart hart, Privilege from, Trap trap) {
        if (trap.is(Cause.ILLEGAL_INSTRUCTION)) {
            Unsupported.of((int) trap.tval())
                    .filter(lack -> from.compareTo(lack.leastPrivilege()) >= 0)
                    .ifPresent(lack -> {
                        index = hart.lastTrapIndex();
                        ending = Optional.of(undecided(lack, index, locator.place(hart, from, trap.epc())));
                        locator.machine().pause();
                    });
        }
    }

    private static Ending undecided(Unsupported lack, long index, CodeLocation place) {
        return new Ending.Undecided(
                Ending.Undecided.Kind.UNSUPPORTED,
                "unsupported: Tandem lacks %s, which instruction %s uses at %s"
                        .formatted(lack, Text.count(index), place));
    }

    /** For a machine that runs alone. */
    Optional<Ending> poll() {
        return ending;
    }

    /** For one that follows a reference, which may well lack the same thing. */
    Ending explain(Ending.Diverged diverged) {
        Divergence divergence = diverged.divergence();
        Divergence.Difference difference = divergence.difference();
        return ending.filter(unused -> index == divergence.index() && difference.kind() == Divergence.Kind.TRAP)
                .orElse(diverged);
    }
}
