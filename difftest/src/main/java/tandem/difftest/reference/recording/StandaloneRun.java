package tandem.difftest.reference.recording;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import tandem.difftest.guest.CommandScript;
import tandem.difftest.guest.EmulatorRun;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.guest.StoppableScript;
import tandem.difftest.io.Text;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.hart.Hart;
import tandem.emulator.machine.Machine;

/**
 * Runs a guest with no reference, as {@code run} does, and holds its console to the one that QEMU showed. Only this
 * tries how the emulator keeps time and shares it among harts by itself. It suits a guest whose output does not depend
 * on timing.
 */
public final class StandaloneRun {
    private static final String REMARK = "Following QEMU the emulator matches. Running alone, it prints something"
            + " else after %s: it keeps time wrongly, or this guest's output does depend on timing.";

    /** A guest that polls may take more instructions alone. */
    private static final long PATIENCE = 20;

    private StandaloneRun() {}

    /** The outcome of following QEMU, unless that passed and the run alone prints something else. */
    public static Outcome confirm(Outcome followed, Guest guest, RecordingHeader header, RunControl control) {
        if (!header.allowsAnyTiming() || followed.verdict() != Verdict.PASS) {
            return followed;
        }
        Machine machine = guest.load(header.board());
        GuestMonitor monitor = new GuestMonitor(machine, guest);
        CommandScript script = new CommandScript(monitor, header.commands().iterator());
        BooleanSupplier isOverdue = () -> machine.clock().instructions() > PATIENCE * followed.instructions();
        Outcome alone = EmulatorRun.run(monitor, new StoppableScript(script, isOverdue), control.lap());
        control.checkTime();

        char[] theirs = followed.console().toCharArray();
        char[] ours = alone.console().toCharArray();
        int at = Arrays.mismatch(theirs, ours);
        if (at < 0 && !script.isDone() && monitor.guestEnding().isEmpty()) {
            return followed.withEnding(new Ending.Undecided(
                    Ending.Undecided.Kind.INCOMPLETE,
                    "following QEMU the emulator matches, but running alone it never sees the guest end"));
        } else if (at < 0) {
            return followed.withElapsed(followed.elapsed().plus(alone.elapsed()));
        }
        Divergence.Difference difference = new Divergence.Difference(
                Divergence.Kind.DEVICE,
                "UART output",
                at < theirs.length ? theirs[at] : 0,
                at < ours.length ? ours[at] : 0,
                REMARK.formatted(Text.count(at, "character")));
        Hart hart = machine.harts().get(0);
        CodeLocation place = monitor.locator().place(hart, hart.privilege(), hart.pc());
        return alone.withEnding(new Ending.Diverged(
                new Divergence(alone.instructions(), hart.id(), hart.privilege(), place, difference),
                new DivergenceContext(List.of(), List.of(), Optional.empty(), List.of())));
    }
}
