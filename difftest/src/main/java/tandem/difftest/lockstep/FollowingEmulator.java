package tandem.difftest.lockstep;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Goal;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.hart.Fault;
import tandem.emulator.machine.Board;
import tandem.emulator.machine.Engine;
import tandem.emulator.machine.Machine;

/** The emulator's side of a comparison: a machine at reset, its monitor and its checker, ready for any source. */
public final class FollowingEmulator {
    /** A program without a disk is there to test the emulator, so its loops are translated almost at once. */
    private static final int BARE_METAL_THRESHOLD = 32;

    /** A step that is compared is much slower than one of a machine alone, so translating pays sooner. */
    private static final int THRESHOLD = 200_000;

    /** A region that compares is costly to compile, and beside QEMU the compiler may have no core of its own. */
    private static final int THRESHOLD_BESIDE_QEMU = 400_000;

    private final GuestMonitor monitor;
    private final Checker checker;
    private final boolean isBareMetal;
    private final Optional<Fault> fault;

    public FollowingEmulator(Guest guest, Board board, Optional<FaultInjection> injection) {
        Machine machine = guest.loadToFollow(board);
        this.isBareMetal = !guest.hasDisk() && guest.boot().isEmpty();
        machine.use(Engine.TRANSLATOR, isBareMetal ? BARE_METAL_THRESHOLD : THRESHOLD);
        this.fault = injection.map(request -> request.plantIn(machine));
        this.monitor = new GuestMonitor(machine, guest);
        this.checker = new Checker(monitor, guest);
    }

    /** Before a run beside a live QEMU. Of a kernel, only the hottest code is then translated. */
    public void translateSparingly() {
        if (!isBareMetal) {
            machine().use(Engine.TRANSLATOR, THRESHOLD_BESIDE_QEMU);
        }
    }

    public Machine machine() {
        return monitor.machine();
    }

    public GuestMonitor monitor() {
        return monitor;
    }

    public Checker checker() {
        return checker;
    }

    /** Runs {@code source}, which feeds the checker and says how the trace ended, and sums up. */
    public Outcome follow(String reference, Goal goal, RunControl control, Supplier<Ending> source) {
        control.engine().ifPresent(machine()::use);
        Runnable detach = control.observer().attach(monitor);
        Ending ending;
        try {
            ending = source.get();
        } catch (DivergenceException e) {
            ending = monitor.explain(e.ending());
        } catch (UndecidedException e) {
            ending = new Ending.Undecided(
                    control.isOutOfTime() ? Ending.Undecided.Kind.TIME_LIMIT : Ending.Undecided.Kind.BROKEN_OFF,
                    e.reason());
        }
        detach.run();
        Optional<String> lack = lackOfEvidence();
        if (lack.isPresent() && (ending instanceof Ending.Finished || ending instanceof Ending.Panicked)) {
            ending = new Ending.Undecided(Ending.Undecided.Kind.INCOMPLETE, lack.get());
        }

        List<String> notes = new ArrayList<>();
        plantedAt().ifPresent(index -> notes.add("The fault was planted at instruction " + Text.count(index) + "."));
        notes.addAll(checker.notes());
        return monitor.outcome(goal, ending, control.elapsed(), Optional.of(checker.comparison(reference)))
                .withNotes(notes);
    }

    /** Whatever its goal, a comparison must have compared something, and must have caught a planted fault. */
    private Optional<String> lackOfEvidence() {
        if (machine().clock().instructions() == 0) {
            return Optional.of("no instruction was compared");
        }
        return fault.map(unused -> plantedAt().isEmpty()
                ? "the run ended before the fault had a chance to strike; give --inject a smaller N"
                : "the fault struck, but this trace does not show what it changed");
    }

    private OptionalLong plantedAt() {
        return fault.map(Fault::plantedAt).orElse(OptionalLong.empty());
    }
}
