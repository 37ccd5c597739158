package tandem.difftest.commitlog;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.textlog.Lines;
import tandem.difftest.trace.Event;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Hex;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** Hands each line to its hart, and sees to what one hart's store does to another's reservation. */
final class Harts {
    private final Machine machine;
    private final Checker checker;
    private final Lines text;
    private final Lookahead lines;
    private final Omissions omissions;
    private final Boot boot;

    /** Null until a hart's first line. */
    private final @Nullable Narrator[] narrators;

    /** The physical bytes of each hart's latest lr. */
    private final long[] reservedFrom;

    private final long[] reservedTo;

    Harts(Machine machine, Checker checker, Lines text, Lookahead lines, Omissions omissions) {
        this.machine = machine;
        this.checker = checker;
        this.text = text;
        this.lines = lines;
        this.omissions = omissions;
        this.boot = new Boot(machine, checker);
        this.narrators = new Narrator[machine.harts().size()];
        this.reservedFrom = new long[narrators.length];
        this.reservedTo = new long[narrators.length];
    }

    void tell(Retired line) {
        if (line.hart >= narrators.length) {
            throw text.problem(
                    line.line,
                    "it is of core %d, but the machine has %s, counted from 0; give --harts"
                            .formatted(line.hart, Text.count(narrators.length, "hart")));
        } else if (line.hart != checker.hart().id()) {
            checker.event(new Event.HartSwitch(line.hart));
        }
        Narrator narrator = narrators[line.hart];
        (narrator == null ? start(line) : narrator).tell(line);
        if (narrators.length > 1) {
            keepReservations(line, checker.hart().commit());
        }
    }

    private Narrator start(Retired line) {
        Hart hart = checker.hart();
        if (line.pc == Board.RAM) {
            boot.skipRom(hart);
        } else if (!Boot.isInRom(line.pc)) {
            throw text.problem(
                    line.line,
                    "core %d starts at %s. A log must start at reset: in a boot ROM at %s, or at %s"
                            .formatted(line.hart, Hex.of(line.pc), Hex.of(Board.ROM), Hex.of(Board.RAM)));
        }
        Narrator narrator = new Narrator(machine, hart, checker, lines, boot, omissions);
        narrators[line.hart] = narrator;
        return narrator;
    }

    private void keepReservations(Retired line, Commit commit) {
        if (commit.stores()) {
            for (int other = 0; other < narrators.length; other++) {
                boolean overlaps =
                        commit.physical < reservedTo[other] && reservedFrom[other] < commit.physical + commit.size;
                if (overlaps && other != line.hart) {
                    machine.harts().get(other).dropReservation();
                }
            }
        } else if (commit.loads() && line.instruction().kind() == Kind.LOAD_RESERVED) {
            reservedFrom[line.hart] = commit.physical;
            reservedTo[line.hart] = commit.physical + commit.size;
        }
    }

    /** Those of the latest trap of the line's hart. */
    Optional<Clues> latestClues(Retired line) {
        return Optional.ofNullable(narrators[line.hart]).flatMap(Narrator::latestClues);
    }
}
