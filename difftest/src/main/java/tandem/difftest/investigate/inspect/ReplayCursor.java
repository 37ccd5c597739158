package tandem.difftest.investigate.inspect;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.CodeLocator;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.lockstep.FaultInjection;
import tandem.difftest.reference.recording.Recording;
import tandem.difftest.reference.recording.Replay;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.IndexedEventSink;
import tandem.difftest.trace.verdict.CodeLocation;
import tandem.difftest.trace.verdict.Divergence;
import tandem.difftest.trace.verdict.DivergenceContext;
import tandem.difftest.trace.verdict.Verdict;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;

/**
 * A replay that moves to any instruction, forwards or back. At position N, instruction N is next and any interrupt
 * before it has been taken. Where the emulator leaves the recording, history ends.
 */
public final class ReplayCursor {
    /** The most instructions between two looks at the clock. */
    private static final long LONGEST_HOP = 1 << 22;

    /** How far to run at a time in search of the next digest. */
    private static final long CONFIRMING_HOP = 1 << 16;

    private final Replay replay;
    private final RunControl control;
    private final SnapshotCache snapshots;
    private final long length;
    private long end;
    private @Nullable Divergence divergence;
    private @Nullable Observer observer;

    /** Told what happens during {@link #run}. */
    public interface Observer extends Checker.Listener {
        /** An exception comes before the instruction that raised it. */
        default void trapped(DivergenceContext.Taken trap) {}

        /** Asked between hops, so that the run may go some way past the point at which this became true. */
        default boolean hasSeenEnough() {
            return false;
        }
    }

    public ReplayCursor(Recording recording, Optional<FaultInjection> injection, RunControl control) {
        this.replay = new Replay(recording, injection);
        this.control = control;
        this.length = recording.scan(new IndexedEventSink() {
            @Override
            protected void passed(Event event) {}
        });
        this.end = length;
        advanceTo(0);
        this.snapshots = new SnapshotCache(replay.save());
        machine().onTrap(this::trapped);
    }

    public long position() {
        return replay.position();
    }

    /** How many instructions the recording has. */
    public long length() {
        return length;
    }

    /** The last position: the length, or less once a divergence has come to light. */
    public long end() {
        return end;
    }

    public Optional<Divergence> divergence() {
        return Optional.ofNullable(divergence);
    }

    /** On the recording as far as it has been replayed. */
    public Verdict verdict() {
        return divergence == null ? Verdict.PASS : Verdict.FAIL;
    }

    public Machine machine() {
        return replay.follower().machine();
    }

    /** The hart that runs the next instruction. */
    public Hart hart() {
        return replay.follower().checker().hart();
    }

    public CodeLocator locator() {
        return replay.follower().monitor().locator();
    }

    /** Goes to this position, or to the end if that comes first. */
    public void seek(long index) {
        long target = Math.min(index, end);
        if (target < position() || snapshots.latestUpTo(target) > position()) {
            snapshots.restoreUpTo(target);
        }
        while (position() < Math.min(target, end)) {
            hop(SnapshotCache.hopTowards(target - position()), target);
        }
    }

    /** Runs forwards to this position or the end, in growing hops, for as long as the observer wants. */
    public void run(long index, Observer watching) {
        observe(watching);
        try {
            for (long hop = 1; position() < Math.min(index, end) && !watching.hasSeenEnough(); ) {
                hop(Math.min(hop, index - position()), position());
                hop = Math.min(2 * hop, LONGEST_HOP);
            }
        } finally {
            observe(null);
        }
    }

    /** Runs on until a digest has vouched for every instruction so far, or a divergence shows. */
    public void confirm() {
        long seen = position();
        while (position() < end && replay.follower().checker().unverifiedFrom().orElse(seen) < seen) {
            hop(CONFIRMING_HOP, seen);
        }
    }

    private void hop(long instructions, long focus) {
        control.checkTime();
        snapshots.offer(position(), replay, focus);
        if (!advanceTo(Math.min(end, position() + Math.min(instructions, LONGEST_HOP)))) {
            observe(null);
            snapshots.restoreUpTo(end);
            seek(end);
        }
        replay.follower().monitor().report(control);
    }

    /** False after a divergence, which leaves the replay between two positions. */
    private boolean advanceTo(long index) {
        try {
            if (!replay.advanceTo(index) && position() < length) {
                throw new BadInputException("the recording is damaged: it has fewer instructions than it claims");
            }
            return true;
        } catch (DivergenceException e) {
            divergence = e.ending().divergence();
            end = Math.max(0, position() - 1);
            return false;
        }
    }

    private void observe(@Nullable Observer next) {
        observer = next;
        replay.follower().checker().listen(next);
    }

    private void trapped(Hart hart, Privilege from, Trap trap) {
        if (observer != null) {
            CodeLocation place = locator().place(hart, from, trap.epc());
            observer.trapped(new DivergenceContext.Taken(hart.lastTrapIndex(), hart.id(), place, trap));
        }
    }
}
