package tandem.difftest.inspect;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.Locator;
import tandem.difftest.guest.Supervisor;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.lockstep.DivergenceException;
import tandem.difftest.lockstep.Injection;
import tandem.difftest.recording.Recording;
import tandem.difftest.recording.Replay;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.Odometer;
import tandem.difftest.verdict.Divergence;
import tandem.difftest.verdict.Place;
import tandem.difftest.verdict.Scene;
import tandem.emulator.BadInputException;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Privilege;
import tandem.emulator.isa.Trap;
import tandem.emulator.machine.Machine;

/**
 * A replay that moves to any instruction, forwards or back. At position N, instruction N is next and any interrupt
 * before it has been taken. Where the emulator leaves the recording, history ends.
 */
public final class Cursor {
    /** The most instructions between two looks at the clock. */
    private static final long LONGEST_HOP = 1 << 22;

    /** How far to run at a time in search of the next digest. */
    private static final long CONFIRMING_HOP = 1 << 16;

    private final Replay replay;
    private final Supervisor supervisor;
    private final Snapshots snapshots;
    private final long length;
    private long end;
    private @Nullable Divergence divergence;
    private @Nullable Observer observer;

    /** Told what happens during {@link #run}. */
    public interface Observer extends Checker.Listener {
        /** An exception comes before the instruction that raised it. */
        default void trapped(Scene.Taken trap) {}

        /** Asked between hops, so that the run may go some way past the point at which this became true. */
        default boolean hasSeenEnough() {
            return false;
        }
    }

    public Cursor(Recording recording, Optional<Injection> injection, Supervisor supervisor) {
        this.replay = new Replay(recording, injection);
        this.supervisor = supervisor;
        this.length = recording.scan(new Odometer() {
            @Override
            protected void passed(Event event) {}
        });
        this.end = length;
        advanceTo(0);
        this.snapshots = new Snapshots(replay.save());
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

    public Machine machine() {
        return replay.follower().machine();
    }

    /** The hart that runs the next instruction. */
    public Hart hart() {
        return replay.follower().checker().hart();
    }

    public Locator locator() {
        return replay.follower().monitor().locator();
    }

    /** Goes to this position, or to the end if that comes first. */
    public void seek(long index) {
        long target = Math.min(index, end);
        if (target < position() || snapshots.latestUpTo(target) > position()) {
            snapshots.restoreUpTo(target);
        }
        while (position() < Math.min(target, end)) {
            // The hops shorten, and so leave snapshots close behind the target, where a step back will want one.
            long left = target - position();
            hop(left > Snapshots.CLOSEST ? left - left / 4 : left, target);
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
        supervisor.checkTime();
        snapshots.offer(position(), replay, focus);
        if (!advanceTo(Math.min(end, position() + Math.min(instructions, LONGEST_HOP)))) {
            observe(null);
            snapshots.restoreUpTo(end);
            seek(end);
        }
        replay.follower().monitor().report(supervisor);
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
            Place place = locator().place(hart, from, trap.epc());
            observer.trapped(new Scene.Taken(hart.lastTrapIndex(), hart.id(), place, trap));
        }
    }
}
