package tandem.difftest.reference.qemu;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import tandem.difftest.guest.ConsoleInput;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.GuestMonitor;
import tandem.difftest.guest.RunControl;
import tandem.difftest.lockstep.Checker;
import tandem.difftest.lockstep.FollowingEmulator;
import tandem.difftest.trace.CheckpointScope;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.TraceSink;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;
import tandem.emulator.device.Disk;
import tandem.emulator.device.VirtioBlock;
import tandem.emulator.hart.Inputs;
import tandem.emulator.machine.DeviceTree;
import tandem.emulator.machine.Machine;

/**
 * One run of QEMU, with the emulator following it through the plugin's records. It may be made in legs, between which
 * QEMU stands still.
 */
public final class PluginRun implements AutoCloseable {
    /** Every checkpoint compares the live page tables, and one in this many all of RAM and of the disk. */
    private static final int CHECKPOINTS_PER_RAM_CHECK = 64;

    /** More than the plugin can have run without handing it over. */
    private static final long UNREPORTED_INSTRUCTIONS = 20_000;

    private final Qemu program;
    private final Guest guest;
    private final FollowingEmulator follower;
    private final Machine machine;
    private final GuestMonitor monitor;
    private final TraceSink sink;
    private final Checker checker;
    private final Optional<Conductor> conductor;
    private @Nullable TracedQemu traced;
    private Optional<PluginException> refusal = Optional.empty();
    private long checkpoints;

    /**
     * QEMU starts with the first leg.
     *
     * @param sink the follower's checker, with anything else that wants the records before it
     * @param conductor if there is one, it decides which harts run
     */
    public PluginRun(
            Qemu qemu, Guest guest, FollowingEmulator follower, TraceSink sink, Optional<Conductor> conductor) {
        this.program = qemu;
        this.guest = guest;
        this.follower = follower;
        this.machine = follower.machine();
        this.monitor = follower.monitor();
        this.checker = follower.checker();
        this.sink = sink;
        this.conductor = conductor;
        follower.translateSparingly();
    }

    /** A run of one leg. */
    public static Outcome run(
            Qemu qemu,
            Guest guest,
            FollowingEmulator follower,
            TraceSink sink,
            ConsoleInput input,
            RunControl control) {
        try (PluginRun run = new PluginRun(qemu, guest, follower, sink, Optional.empty())) {
            return run.leg(input, control);
        }
    }

    /** Runs until the input is done, or something else ends the run. Only in the first case may another leg follow. */
    public Outcome leg(ConsoleInput input, RunControl control) {
        Outcome outcome = follower.follow(program.toString(), input, control, () -> {
            try {
                return toTheEnd(input, control);
            } catch (StalledException e) {
                return explainStall(e);
            } catch (PluginException e) {
                refusal = Optional.of(e);
                throw e;
            }
        });
        return outcome.withNotes(program.warnings(guest));
    }

    /** Why QEMU does not start with the plugin, if that is why a leg was undecided. */
    public Optional<PluginException> refusal() {
        return refusal;
    }

    /** Between two legs: puts the same bytes on both disks. */
    public void deliver(Event.DiskDelivery delivery) {
        sink.event(delivery);
        qemu().deliver(delivery);
    }

    private TracedQemu qemu() {
        return Objects.requireNonNull(traced);
    }

    private Ending toTheEnd(ConsoleInput input, RunControl control) {
        Optional<Ending> ending = Optional.empty();
        if (traced == null) {
            traced = new TracedQemu(program, guest, machine.board(), conductor.isPresent(), control);
            checker.expectStaleTranslations();
            qemu().run(sink);
            copyDeviceTree();
            ending = atHold(HoldReason.CHECKPOINT, input, control);
        } else {
            qemu().limitTo(control);
            type(input);
        }
        while (ending.isEmpty()) {
            ending = atHold(qemu().run(sink), input, control);
        }
        return ending.get();
    }

    private Optional<Ending> atHold(HoldReason hold, ConsoleInput input, RunControl control) {
        if (hold == HoldReason.DISK) {
            finishDiskRequests();
            return Optional.empty();
        }
        conductor.ifPresent(each -> qemu().direct(each.atHold(hold, checker.hart())));
        if (hold == HoldReason.DIRECTION) {
            return Optional.empty();
        }
        monitor.report(control);
        Optional<Ending> ending = ending(input, control);
        if (ending.isPresent() || hold == HoldReason.CHECKPOINT) {
            if (hold != HoldReason.REPORT) {
                // QEMU holds after it has fetched the next instruction.
                sink.event(new Event.Prefetch(qemu().state().pc));
            }
            checkpoint(checkpoints++ % CHECKPOINTS_PER_RAM_CHECK == 0 || ending.isPresent());
        }
        if (ending.isEmpty()) {
            type(input);
        }
        return ending;
    }

    private void type(ConsoleInput input) {
        if (machine.uart().canReceive()) {
            input.nextKey().ifPresent(key -> {
                sink.event(new Event.Key(key));
                qemu().type(key);
            });
        }
    }

    private Optional<Ending> ending(ConsoleInput input, RunControl control) {
        if (input.isDone()) {
            return monitor.guestEnding().or(() -> Optional.of(new Ending.Finished()));
        }
        return control.isOutOfTime() ? Optional.of(monitor.outOfTime(control)) : monitor.poll();
    }

    private void checkpoint(boolean allRam) {
        sink.state(qemu().state());
        sink.event(new Event.Printed(qemu().takePrinted()));
        CheckpointScope tables = CheckpointScope.ofTables(machine.harts());
        if (!tables.isAllRam()) {
            sink.event(new Event.Checkpoint(tables, qemu().ram()));
        }
        if (allRam) {
            sink.event(new Event.Checkpoint(CheckpointScope.ALL_RAM, qemu().ram()));
            compareDisk(new Disk.Sectors(0, machine.disk().sectors()));
        }
    }

    private void finishDiskRequests() {
        VirtioBlock disk = machine.virtio();
        List<Disk.Sectors> written = new ArrayList<>();
        while (disk.outstanding() > 0) {
            sink.event(new Event.DiskCompleted());
            written.add(machine.disk().takeWritten());
        }
        disk.usedIndexAddress()
                .ifPresent(
                        address -> qemu().awaitDisk(address, (int) machine.ram().read(address, 2)));
        written.forEach(this::compareDisk);
    }

    private void compareDisk(Disk.Sectors sectors) {
        if (sectors.count() > 0) {
            sink.event(new Event.DiskContents(sectors, sectors.in(qemu().disk())));
        }
    }

    /** QEMU 7.2 leaves scraps after the tree's stated end, so it is taken up to the last byte that is not zero. */
    private void copyDeviceTree() {
        long address = machine.board().deviceTree();
        int offset = (int) (address - qemu().ram().base());
        ByteBuffer tree =
                qemu().ram().bytes().slice(offset, DeviceTree.MOST_BYTES).order(ByteOrder.BIG_ENDIAN);
        if (tree.getInt(0) == DeviceTree.MAGIC) {
            int end = DeviceTree.MOST_BYTES;
            while (tree.get(end - 1) == 0) {
                end--;
            }
            sink.event(new Event.DeviceTree(address, tree.slice(0, end)));
        }
    }

    /** The guest may be why QEMU runs no instruction. If so the emulator, going on alone, gets stuck too. */
    private Ending explainStall(StalledException stall) {
        Optional<Ending> cause = monitor.standstill();
        if (cause.isEmpty()) {
            Machine.Snapshot compared = machine.snapshot();
            machine.harts().forEach(hart -> hart.takeInputsFrom(Inputs.OWN));
            machine.run(UNREPORTED_INSTRUCTIONS * machine.harts().size());
            cause = monitor.trapLoop();
            compared.restore();
        }
        return cause.orElse(null) instanceof Ending.Undecided hang
                ? new Ending.Undecided(hang.kind(), stall.reason() + "; " + hang.reason(), hang.backtraces())
                : new Ending.Undecided(Ending.Undecided.Kind.BROKEN_OFF, stall.reason());
    }

    @Override
    public void close() {
        if (traced != null) {
            traced.close();
        }
    }
}
