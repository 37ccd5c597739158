package tandem.difftest.reference.recording;

import java.time.Duration;
import java.util.Optional;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.isa.Csr;
import tandem.emulator.isa.Paging;

/**
 * A second replay, which runs the way a machine does on its own: in the fast loop, with all that the translator can do
 * unwatched, and going back to snapshots. It makes no digests. It is held to every record that is there in full: each
 * trap with its registers, each device access, and each checkpoint of RAM.
 */
public final class FullSpeedReplay {
    private static final String REMARK =
            "Instruction by instruction the emulator matches. This shows only when a recording"
                    + " is replayed at full speed: the fast loop,"
                    + " the translator or a snapshot went wrong, here or earlier.";

    /** Snapshots are tried at the start alone, where few pages have to be copied. */
    private static final long LAST_SNAPSHOT = 1 << 22;

    private static final long SHORTEST_STRETCH = 100;
    private static final int STRETCHES_PER_DOUBLING = 64;

    private FullSpeedReplay() {}

    /** The outcome of the first replay, unless that one matched and this one does not. */
    public static Outcome confirm(Outcome first, Recording recording, RunControl control) {
        if (!(first.ending() instanceof Ending.Finished
                || first.ending() instanceof Ending.Panicked
                || first.ending() instanceof Ending.Failed)) {
            return first;
        }
        Outcome second = replay(recording, control.with(monitor -> () -> {}));
        Duration elapsed = first.elapsed().plus(second.elapsed());
        if (second.ending() instanceof Ending.Diverged) {
            // Once more, for whoever wants to see the machine.
            return replay(recording, control.lap()).withElapsed(elapsed);
        }
        return (second.ending() instanceof Ending.Undecided ? second : first).withElapsed(elapsed);
    }

    private static Outcome replay(Recording recording, RunControl control) {
        Replay replay = new Replay(recording, Optional.empty());
        replay.follower().checker().runSpansAtFullSpeed();
        return replay.follower().follow(replay.reference(), replay::shortfall, control, () -> {
            try {
                while (advance(replay)) {
                    control.checkTime();
                    replay.follower().monitor().report(control);
                }
                return new Ending.Finished();
            } catch (DivergenceException e) {
                return blamed(e.ending());
            }
        });
    }

    private static Ending blamed(Ending.Diverged ending) {
        Divergence found = ending.divergence();
        Divergence.Difference difference = found.difference().withRemark(REMARK);
        return new Ending.Diverged(
                new Divergence(found.index(), found.hart(), found.privilege(), found.place(), difference),
                ending.context());
    }

    private static boolean advance(Replay replay) {
        long start = replay.position();
        if (start > LAST_SNAPSHOT) {
            return replay.advanceTo(start + Recorder.WINDOW);
        }
        long end = start + SHORTEST_STRETCH + start / STRETCHES_PER_DOUBLING;
        // A snapshot leaves the TLB out, which a guest that pages and omits an sfence.vma could notice.
        if (replay.follower().machine().harts().stream().noneMatch(hart -> Paging.isEnabled(hart.csr(Csr.SATP)))) {
            Runnable goBack = replay.save();
            replay.advanceTo(end);
            goBack.run();
        }
        return replay.advanceTo(end);
    }
}
