package tandem.difftest.reference.qemu;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import tandem.difftest.guest.ExitWatch;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.trace.Event;
import tandem.difftest.trace.State;
import tandem.difftest.trace.TraceSink;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.machine.Board;
import tandem.emulator.memory.PhysicalMemory;

/**
 * QEMU with the plugin in it. It runs from one hold to the next. Everything that could come at any time, such
 * as a key or the end of a disk request, is made to come during a hold, so that the same run can be had again.
 */
public final class TracedQemu implements AutoCloseable {
    /** Instructions from one checkpoint to the next. */
    public static final long CHECKPOINT_INTERVAL = 1 << 20;

    /** As in the plugin, which says why. */
    private static final long TURN_INSTRUCTIONS = 1 << 16;

    private static final long STALL_NANOS = 10_000_000_000L;
    private static final int SPINS_BEFORE_SLEEPING = 500;
    private static final long SLEEP_NANOS = 50_000;

    private final Deque<Runnable> closers = new ArrayDeque<>();
    private final SlotReader reader = new SlotReader();
    private final ConsoleFile console;
    private final ByteBuffer disk;
    private final Qemu qemu;
    private final RingBuffer ring;
    private final PhysicalMemory ram;
    private final QemuProcess process;
    private final boolean isDirected;
    private RunControl control;
    private boolean started;
    private boolean mustSettle;

    private record MappedRam(long base, ByteBuffer bytes) implements PhysicalMemory {}

    /** Throws {@link PluginException} if the plugin is why QEMU does not start. */
    public TracedQemu(Qemu qemu, Guest guest, Board board, RunControl control) {
        this(qemu, guest, board, false, control);
    }

    /** Only one that {@code isDirected} can turn to another hart after any instruction. */
    TracedQemu(Qemu qemu, Guest guest, Board board, boolean isDirected, RunControl control) {
        this.isDirected = isDirected;
        this.qemu = qemu;
        this.control = control;
        PluginSupport support = qemu.pluginSupport();
        try {
            this.console = new ConsoleFile();
            closers.push(console::close);
            SharedFile ringFile = share(RingBuffer.BYTES);
            SharedFile ramFile = share(board.ramBytes());
            this.ring = new RingBuffer(
                    ringFile.bytes(),
                    board.harts(),
                    CHECKPOINT_INTERVAL,
                    ExitWatch.tohost(guest.kernel().symbols()));
            this.ram = new MappedRam(Board.RAM, ramFile.bytes());
            this.process = PluginLoader.load(plugin ->
                    start(guest, board, support, pluginFlags(board, plugin, ringFile.path(), ramFile.path())));
            closers.push(process::close);
            this.disk = guest.hasDisk() ? process.mapDisk() : ByteBuffer.allocate(0);
            if (guest.hasDisk()) {
                process.expectDeliveries();
            }
            process.releaseFiles();
            console.unlink();
            ringFile.unlink();
            ramFile.unlink();
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /**
     * Returns once the plugin has spoken, by when QEMU has opened every file. If QEMU's internals are not as the plugin
     * expects, that shows before then, and the official interface is tried.
     */
    private QemuProcess start(Guest guest, Board board, PluginSupport support, List<String> pluginFlags) {
        List<String> flags = new ArrayList<>(qemu.flags().repeatable());
        if (!support.hasRegisterApi() || isDirected) {
            flags.addAll(qemu.flags().oneInstructionABlock());
        }
        if (!support.usesInternals() && board.harts() > 1) {
            flags.addAll(QemuFlags.turnsOf(TURN_INSTRUCTIONS, board.harts()));
        }
        flags.addAll(pluginFlags);
        QemuProcess starting = new QemuProcess(qemu, guest, board, support.environment(), flags, console);
        try {
            awaitSlot(starting);
        } catch (UndecidedException e) {
            starting.close();
            UndecidedException cause = PluginException.diagnose(qemu, e);
            boolean mayBeInternals = cause instanceof PluginException refusal && !refusal.blamesTheFile();
            PluginSupport official =
                    support.withoutInternals().filter(other -> mayBeInternals).orElseThrow(() -> cause);
            return start(guest, board, official, pluginFlags);
        }
        return starting;
    }

    private SharedFile share(int size) {
        SharedFile file = SharedFile.create(size);
        closers.push(file::close);
        return file;
    }

    /** A QEMU that takes named arguments for plugins is new enough to take a memory backend. */
    private static List<String> pluginFlags(Board board, Path plugin, Path ringFile, Path ramFile) {
        String ramPath = QemuFlags.escape(ramFile);
        return List.of(
                "-object",
                "memory-backend-file,id=ram,share=on,size=" + board.ramBytes() + ",mem-path=" + ramPath,
                "-machine",
                "memory-backend=ram",
                "-plugin",
                "file=" + QemuFlags.escape(plugin) + ",ring=" + QemuFlags.escape(ringFile) + ",ram=" + ramPath);
    }

    /** Lets QEMU go on, and gives its records to {@code sink} until it holds again. */
    public HoldReason run(TraceSink sink) {
        if (started) {
            ring.reply(mustSettle);
            mustSettle = false;
        }
        started = true;
        HoldReason hold = null;
        while (hold == null) {
            awaitSlot(process);
            hold = reader.read(ring, sink);
        }
        return hold;
    }

    private void awaitSlot(QemuProcess writer) {
        if (!ring.hasSlot() && !await(writer, ring::hasSlot)) {
            throw new StalledException(qemu + " has stalled: it ran no instruction for 10 s" + writer.complaints());
        }
    }

    /**
     * For measuring the plugin alone: it goes on writing, with no reader and no holds, and the console is the caller's.
     */
    public PlainQemu abandon() {
        ring.abandon();
        return new PlainQemu(process, console::read);
    }

    /** As of the last slot that the plugin filled. */
    public long instructionsBegun() {
        return ring.instructionsBegun();
    }

    /** The running hart, with all its CSRs, during any hold but one for the disk. */
    public State state() {
        return reader.state;
    }

    /** QEMU's own RAM. It is still only during a hold. */
    public PhysicalMemory ram() {
        return ram;
    }

    /** The image of QEMU's disk. It is still only during a hold, once the requests are done. */
    public ByteBuffer disk() {
        return disk;
    }

    /** During a hold: what the console has shown since this was last called. */
    public ByteBuffer takePrinted() {
        return ByteBuffer.wrap(console.take());
    }

    /** During a hold. */
    void direct(Conductor.Direction direction) {
        if (!ring.canDirect()) {
            throw new PluginException(qemu + " does not let the plugin stop and resume harts", false);
        }
        ring.direct(direction);
    }

    /** During a hold. */
    void deliver(Event.DiskDelivery delivery) {
        process.deliver(delivery);
    }

    /** The time limit from now on. */
    void limitTo(RunControl other) {
        control = other;
    }

    /** During a hold: the guest gets this byte before its next instruction. */
    public void type(int key) {
        process.type(new byte[] {(byte) key});
        mustSettle = true;
    }

    /**
     * During a hold: waits for the disk to bring its count of finished requests to this value. If it never does, the
     * guest's next look at that count is a divergence.
     */
    public void awaitDisk(long countAddress, int count) {
        int offset = (int) (countAddress - ram.base());
        await(process, () -> ram.bytes().getShort(offset) == (short) count);
        mustSettle = true;
    }

    /** False if QEMU stalls first. Time in which this process did not run, as after Ctrl-Z, is not held against it. */
    private boolean await(QemuProcess writer, BooleanSupplier condition) {
        long waited = 0;
        for (int attempt = 0; !condition.getAsBoolean(); attempt++) {
            if (attempt < SPINS_BEFORE_SLEEPING) {
                Thread.onSpinWait();
                continue;
            }
            writer.checkAlive();
            control.checkTime();
            long before = System.nanoTime();
            LockSupport.parkNanos(SLEEP_NANOS);
            waited += Math.min(System.nanoTime() - before, 100 * SLEEP_NANOS);
            if (waited > STALL_NANOS) {
                return false;
            }
        }
        return true;
    }

    @Override
    public void close() {
        while (!closers.isEmpty()) {
            closers.pop().run();
        }
    }
}
