package tandem.difftest.investigate.live;

import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.investigate.inspect.SnapshotCache;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.hart.Hart;
import tandem.emulator.machine.Machine;

/**
 * A machine that runs alone, and can be moved to any position of its past. The latest moment that it has reached is its
 * <em>frontier</em>. Behind that it replays the logged inputs in silence, and only beyond it are keys taken, the
 * console shown and the disk's file written.
 */
public final class LiveRun {
    private static final long SLICE = 1 << 20;
    private static final long SLICE_WHILE_TYPING = 1 << 14;
    private static final long LEAST_NANOS_BETWEEN_SNAPSHOTS = 50_000_000;

    /** A run spends this many times as long between snapshots as it spent on the last one. */
    private static final int SNAPSHOT_THRIFT = 20;

    private final GuestMonitor monitor;
    private final Machine machine;
    private final ConsoleInput console;
    private final RunControl control;
    private final Position position;
    private final InputLog inputs = new InputLog();
    private final Incidents incidents;

    private @Nullable SnapshotCache snapshots;
    private @Nullable DiskFile diskFile;
    private Machine.Stop lastStop = Machine.Stop.BUDGET;
    private long frontierNanos;
    private long diskWriteNanos = -1;
    private long nextSnapshotTime = System.nanoTime();

    /** The machine is at reset. {@code listener} is told of each incident when it first happens. */
    public LiveRun(GuestMonitor monitor, ConsoleInput console, RunControl control, Consumer<Incident> listener) {
        this.monitor = monitor;
        this.machine = monitor.machine();
        this.console = console;
        this.control = control;
        this.position = new Position(machine);
        this.incidents = new Incidents(monitor, position, this::outcome, listener);
        machine.includeInSnapshots(inputs);
        control.engine().ifPresent(machine::use);
    }

    /** Before the first instruction: has the guest's writes go to this file. */
    public void writeDiskTo(DiskFile file) {
        diskFile = file;
        machine.disk().onWrite(sectors -> {
            if (!monitor.isReplaying()) {
                diskWriteNanos = machine.clock().nanos();
                file.write(machine.disk(), sectors);
            }
        });
    }

    /** Before the first instruction: makes it possible to go back. */
    public void keepHistory() {
        snapshots = new SnapshotCache(machine.snapshot()::restore);
    }

    public GuestMonitor monitor() {
        return monitor;
    }

    public long position() {
        return position.now();
    }

    /** Tells of each fetch that faults, as a watch or a tracer is told of any other. */
    public void onFailedFetch(Hart.TrapListener listener) {
        machine.onTrap((hart, from, trap) -> {
            if (Position.isFailedFetch(trap)) {
                listener.trapped(hart, from, trap);
            }
        });
    }

    public Optional<Incident> firstIncidentAfter(long start) {
        return incidents.firstAfter(start);
    }

    /** The incident past which the machine cannot go, once it has come. */
    public Optional<Incident> end() {
        return incidents.end();
    }

    /** How the run ends, if the person has quit or time is up. */
    public Optional<Outcome> interruption() {
        if (console.hasQuit()) {
            return Optional.of(stopped());
        }
        return control.isOutOfTime() ? Optional.of(outcome(monitor.outOfTime(control))) : Optional.empty();
    }

    /** The outcome of a run that is ended where it stands. */
    public Outcome stopped() {
        return outcome(
                console.mayTypeLater()
                        ? new Ending.Finished()
                        : new Ending.Undecided(
                                Ending.Undecided.Kind.INCOMPLETE, "GDB ended the run before its commands were done"));
    }

    private Outcome outcome(Ending ending) {
        return monitor.outcome(console, ending, control.elapsed(), Optional.empty());
    }

    /** Runs for a few milliseconds, but not past this position. At the frontier it keeps an idle guest to real time. */
    public void proceed(long limit) {
        boolean isLive = !isBehind() && inputs.next() == null;
        // A key can be replayed only if it came at the first moment at which the clock showed its time.
        boolean mayType = isLive && (lastStop == Machine.Stop.BUDGET || lastStop == Machine.Stop.ASLEEP);
        OptionalInt key = mayType && machine.uart().canReceive() ? console.nextKey() : OptionalInt.empty();
        long before = machine.clock().nanos();
        key.ifPresent(value -> {
            machine.uart().receive(value);
            inputs.add(new InputLog.Key(before, value));
        });
        advance(limit, key.isPresent() ? SLICE_WHILE_TYPING : SLICE);
        if (isLive && lastStop != Machine.Stop.READY && console.isDone() && !console.hasQuit()) {
            incidents.note(new Ending.Finished());
        } else if (isLive && incidents.hasPanicked()) {
            // The kernel only spins now, and need not have a whole core for that.
            LockSupport.parkNanos(machine.clock().nanos() - before);
        }
    }

    /** Takes a snapshot, if one is due. They make going back quicker, and cost memory. */
    public void checkpoint() {
        long start = System.nanoTime();
        if (start - nextSnapshotTime >= 0) {
            offerSnapshot(position());
            long cost = System.nanoTime() - start;
            nextSnapshotTime = start + Math.max(LEAST_NANOS_BETWEEN_SNAPSHOTS, SNAPSHOT_THRIFT * cost);
        }
    }

    /** Goes to where the instruction at this position is next, and any interrupt before it has been taken. */
    public void seek(long target) {
        SnapshotCache saved = Objects.requireNonNull(snapshots);
        if (target < position() || saved.latestUpTo(target) > position()) {
            saved.restoreUpTo(target);
            lastStop = Machine.Stop.PAUSED;
        }
        do {
            long stage = position() + SnapshotCache.hopTowards(target - position());
            offerSnapshot(target);
            do {
                advance(stage, SLICE);
            } while (!hasArrived(stage));
        } while (position() < target && lastStop == Machine.Stop.READY);
    }

    private boolean hasArrived(long target) {
        if (inputs.next() instanceof InputLog.Edit edit && edit.position() <= position()) {
            return false;
        }
        return lastStop == Machine.Stop.READY
                ? position() >= target
                : lastStop == Machine.Stop.ASLEEP && inputs.next() == null;
    }

    private void offerSnapshot(long focus) {
        Objects.requireNonNull(snapshots).offer(position(), () -> machine.snapshot()::restore, focus);
    }

    /** Changes the machine where it stands. The run's future is given up, and the change becomes part of its past. */
    public void edit(Runnable change) {
        dropFuture();
        change.run();
        inputs.add(new InputLog.Edit(position(), change));
    }

    private void dropFuture() {
        frontierNanos = machine.clock().nanos();
        inputs.dropUndelivered();
        incidents.dropFuture();
        Objects.requireNonNull(snapshots).dropAfter(position());
        if (diskFile != null && diskWriteNanos >= frontierNanos) {
            diskFile.revertTo(machine.disk());
            diskWriteNanos = -1;
        }
    }

    private boolean isBehind() {
        return machine.clock().nanos() < frontierNanos;
    }

    /** One call of the machine, which stops at the next logged input and at the frontier. */
    private void advance(long limit, long slice) {
        long now = machine.clock().nanos();
        while (inputs.next() instanceof InputLog.Key key && key.nanos() <= now) {
            machine.uart().receive(key.value());
            inputs.markDelivered();
        }
        InputLog.Input next = inputs.next();
        long until = next instanceof InputLog.Key key ? key.nanos() : frontierNanos;
        long target = next instanceof InputLog.Edit edit ? Math.min(limit, edit.position()) : limit;
        monitor.setReplaying(isBehind());
        long budget = isBehind() ? Math.min(slice, machine.clock().instructionsUpTo(until)) : slice;
        lastStop = machine.runTo(position.indexAt(target), budget);
        frontierNanos = Math.max(frontierNanos, machine.clock().nanos());
        incidents.poll(lastStop, console.mayTypeLater());
        if (lastStop == Machine.Stop.READY || lastStop == Machine.Stop.ASLEEP) {
            while (inputs.next() instanceof InputLog.Edit edit && edit.position() <= position()) {
                edit.change().run();
                inputs.markDelivered();
            }
        }
        if (lastStop == Machine.Stop.ASLEEP && isBehind() && machine.clock().nanos() == now && next == inputs.next()) {
            // The replay has gone another way than the run did, as it may for a kernel that relies on a stale TLB.
            dropFuture();
        }
    }
}
