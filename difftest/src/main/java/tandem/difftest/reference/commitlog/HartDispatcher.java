package tandem.difftest.reference.commitlog;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.reference.log.LineReader;
import tandem.difftest.trace.Event;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Hex;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** Hands each line to its hart, and sees to what one hart's store does to another's reservation. */
final class HartDispatcher {
    private final Machine machine;
    private final Checker checker;
    private final LineReader text;
    private final CommitQueue lines;
    private final OmittedFields omissions;
    private final BootCode boot;
    private final FailedScMarks marks;

    /** Null until a hart's first line. */
    private final @Nullable CommitConverter[] converters;

    /** The physical bytes of each hart's latest lr. */
    private final long[] reservedFrom;

    private final long[] reservedTo;

    HartDispatcher(Machine machine, Checker checker, LineReader text, CommitQueue lines, OmittedFields omissions) {
        this.machine = machine;
        this.checker = checker;
        this.text = text;
        this.lines = lines;
        this.omissions = omissions;
        this.boot = new BootCode(machine, checker);
        this.marks = new FailedScMarks(checker);
        this.converters = new CommitConverter[machine.harts().size()];
        this.reservedFrom = new long[converters.length];
        this.reservedTo = new long[converters.length];
    }

    void tell(CommitLine line) {
        if (line.hart >= converters.length) {
            throw text.problem(
                    line.line,
                    "it is of core %d, but the machine has %s, counted from 0; give --harts"
                            .formatted(line.hart, Text.count(converters.length, "hart")));
        } else if (line.hart != checker.hart().id()) {
            checker.event(new Event.HartSwitch(line.hart));
        }
        CommitConverter converter = converters[line.hart];
        (converter == null ? start(line) : converter).tell(line);
        if (converters.length > 1) {
            keepReservations(line, checker.hart().commit());
        }
    }

    private CommitConverter start(CommitLine line) {
        Hart hart = checker.hart();
        if (line.pc == Board.RAM) {
            boot.skipRom(hart);
        } else if (!BootCode.isInRom(line.pc)) {
            throw text.problem(
                    line.line,
                    "core %d starts at %s. A log must start at reset: in a boot ROM at %s, or at %s"
                            .formatted(line.hart, Hex.of(line.pc), Hex.of(Board.ROM), Hex.of(Board.RAM)));
        }
        CommitConverter converter = new CommitConverter(machine, hart, checker, lines, boot, omissions, marks);
        converters[line.hart] = converter;
        return converter;
    }

    private void keepReservations(CommitLine line, Commit commit) {
        if (commit.stores()) {
            for (int other = 0; other < converters.length; other++) {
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
    Optional<HandlerReads> latestReads(CommitLine line) {
        return Optional.ofNullable(converters[line.hart]).flatMap(CommitConverter::latestReads);
    }
}
