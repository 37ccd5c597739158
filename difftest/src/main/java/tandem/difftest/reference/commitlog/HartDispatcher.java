package tandem.difftest.reference.commitlog;

import java.util.Optional;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import tandem.difftest.io.Text;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.trace.Event;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Commit;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Behaviour.Kind;
import tandem.emulator.isa.Hex;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Machine;

/** Hands each line to its hart, and sees to what one hart's store does to another's reservation. */
final class HartDispatcher {
    private final Follower follower;
    private final Machine machine;
    private final Checker checker;
    private final BiFunction<CommitLine, String, BadInputException> problem;
    /** Null until a hart's first line. */
    private final @Nullable CommitConverter[] converters;

    /** The physical bytes of each hart's latest lr. */
    private final long[] reservedFrom;

    private final long[] reservedTo;

    private boolean hasReserved;

    /** {@code problem} makes the error for a line that cannot be followed. */
    HartDispatcher(Follower follower, BiFunction<CommitLine, String, BadInputException> problem) {
        this.follower = follower;
        this.machine = follower.machine();
        this.checker = follower.checker();
        this.problem = problem;
        this.converters = new CommitConverter[machine.harts().size()];
        this.reservedFrom = new long[converters.length];
        this.reservedTo = new long[converters.length];
    }

    void tell(CommitLine line) {
        if (line.hart < 0 || line.hart >= converters.length) {
            throw problem.apply(
                    line,
                    "it is of core %d, but the machine has %s, counted from 0; give --harts"
                            .formatted(line.hart, Text.count(converters.length, "hart")));
        } else if (line.hart != checker.hart().id()) {
            checker.event(new Event.HartSwitch(line.hart));
        }
        CommitConverter converter = converters[line.hart];
        (converter == null ? start(line) : converter).tell(line);
        if (converters.length > 1 && !line.isTrap) {
            keepReservations(line, checker.hart().commit());
        }
    }

    private CommitConverter start(CommitLine line) {
        Hart hart = checker.hart();
        if (line.pc == Board.RAM) {
            follower.boot().skipRom(hart);
        } else if (!BootCode.isInRom(line.pc)) {
            throw problem.apply(
                    line,
                    "core %d starts at %s. A log must start at reset: in a boot ROM at %s, or at %s"
                            .formatted(line.hart, Hex.of(line.pc), Hex.of(Board.ROM), Hex.of(Board.RAM)));
        }
        CommitConverter converter = new CommitConverter(follower, hart);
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
            hasReserved = true;
            reservedFrom[line.hart] = commit.physical;
            reservedTo[line.hart] = commit.physical + commit.size;
        }
    }

    /** Those of the latest trap of the line's hart. */
    Optional<HandlerReads> latestReads(CommitLine line) {
        return Optional.ofNullable(converters[line.hart])
                .flatMap(converter -> converter.traps().latestReads());
    }

    /**
     * Whether the running hart's plain instructions need nothing but to be compared, so that translated code may do it.
     */
    boolean maySprint() {
        CommitConverter converter = converters[checker.hart().id()];
        return converter != null
                && !hasReserved
                && follower.marks().isSettled()
                && converter.traps().isSettled();
    }
}
