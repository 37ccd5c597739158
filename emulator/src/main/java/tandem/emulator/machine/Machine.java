package tandem.emulator.machine;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import tandem.emulator.device.Clint;
import tandem.emulator.device.Finisher;
import tandem.emulator.device.Plic;
import tandem.emulator.device.ResetRom;
import tandem.emulator.device.Uart;
import tandem.emulator.device.VirtioBlock;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Coverage;
import tandem.emulator.hart.DecodeCache;
import tandem.emulator.hart.Hart;
import tandem.emulator.isa.Cause;
import tandem.emulator.memory.Bus;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.Stateful;
import tandem.emulator.translator.Translator;

/** A computer at reset, with empty RAM. It can {@linkplain #run run} alone, or its harts can be stepped. */
public final class Machine {
    private final Board board;
    private final Clock clock = new Clock();
    private final DecodeCache code = new DecodeCache();
    private final Memory ram;
    private final Bus bus;
    private final Finisher finisher = new Finisher();
    private final List<Hart> harts;
    private final Clint clint;
    private final ResetRom rom;
    private final Uart uart;
    private final VirtioBlock virtio;
    private final Scheduler scheduler;
    private final List<Stateful> parts = new ArrayList<>();
    private Translator translator = new Translator(Translator.USUAL_THRESHOLD, code::isWatched);

    /** The state of one machine at one moment. It costs the pages that changed since the last snapshot. */
    @FunctionalInterface
    public interface Snapshot {
        /** Takes the machine back, or forward, to that moment. Listeners and watches stay as they are. */
        void restore();
    }

    /** The disk's contents are copied. With no bytes there is no disk. */
    public Machine(Board board, byte[] diskImage) {
        this.board = board;
        this.ram = new Memory(Board.RAM, board.ramBytes());
        this.bus = new Bus(ram);
        Hart.Shared shared = new Hart.Shared(board.profile(), board.hasPmp(), Board.ROM, clock, bus, code);
        this.harts = IntStream.range(0, board.harts())
                .mapToObj(id -> new Hart(id, shared))
                .toList();

        Memory disk = new Memory(0, diskImage.length);
        disk.writeBytes(0, diskImage);
        this.clint = new Clint(clock, harts);
        Plic plic = new Plic(harts);
        this.uart = new Uart(() -> plic.request(Board.UART_SOURCE));
        this.virtio = new VirtioBlock(ram, disk, board.legacyVirtio(), () -> plic.request(Board.VIRTIO_SOURCE));
        this.rom = new ResetRom(Board.RAM, board.deviceTree());
        this.scheduler = new Scheduler(clock, harts, clint);

        bus.attach(Board.UART, Board.UART_SIZE, uart);
        bus.attach(Board.PLIC, Board.PLIC_SIZE, plic);
        bus.attach(Board.CLINT, Board.CLINT_SIZE, clint);
        bus.attach(Board.VIRTIO, Board.VIRTIO_SIZE, virtio);
        bus.attach(Board.FINISHER, Board.FINISHER_SIZE, finisher);
        bus.attach(Board.ROM, Board.ROM_SIZE, rom);
        VirtioBlock emptySlot = new VirtioBlock(ram, new Memory(0, 0), board.legacyVirtio(), () -> {});
        for (int slot = 1; slot < Board.VIRTIO_SLOTS; slot++) {
            bus.attach(Board.VIRTIO + slot * Board.VIRTIO_STRIDE, Board.VIRTIO_SIZE, emptySlot);
        }
        parts.addAll(List.of(clock, ram, clint, plic, uart, virtio, scheduler));
        parts.addAll(harts);
        use(Engine.TRANSLATOR);
    }

    /** Why {@link #run} returned. */
    public enum Stop {
        /** The budget was used up. */
        BUDGET,
        /** Someone called {@link Machine#pause}. */
        PAUSED,
        /** Every hart waits, and no timer is set: only a key can wake the machine. */
        ASLEEP
    }

    /**
     * Runs alone for as long as that many instructions take, or waits that long. How a run is cut into calls does not
     * change it.
     */
    public Stop run(long budget) {
        return scheduler.run(budget);
    }

    /** A machine starts with the translator. */
    public void use(Engine engine) {
        harts.forEach(hart -> hart.use(engine == Engine.TRANSLATOR ? translator : Accelerator.NONE));
    }

    /** The translator then starts afresh, and takes code that has run {@code threshold} times. */
    public void use(Engine engine, int threshold) {
        translator = new Translator(threshold, code::isWatched);
        use(engine);
    }

    /** How many of the instructions so far ran as translated code. */
    public long translatedInstructions() {
        return translator.instructions();
    }

    /**
     * Makes a hart take an interrupt that another machine took. A timer's also shows how much time has passed there.
     */
    public void interrupt(Hart hart, Cause cause) {
        clint.skipToAlarm(hart, cause);
        hart.interrupt(cause);
    }

    /** From a listener or a watch: makes {@link #run} return after the present instruction. */
    public void pause() {
        scheduler.pause();
    }

    /** Tells {@code watcher} whenever a hart is about to run the instruction at this virtual address. */
    public void watch(long pc, DecodeCache.Watcher watcher) {
        code.watch(pc, watcher);
        translator.forget();
    }

    /** Before the first instruction: tells {@code watcher} after each store to this physical address. */
    public void watchStores(long address, Runnable watcher) {
        bus.watchStores(address, watcher);
    }

    /** Notes from now on what the kernel runs. Null stops that. */
    public void cover(@Nullable Coverage coverage) {
        harts.forEach(hart -> hart.cover(coverage));
        translator.forget();
    }

    public void onTrap(Hart.TrapListener listener) {
        harts.forEach(hart -> hart.onTrap(listener));
    }

    public Snapshot snapshot() {
        List<Runnable> restorers = parts.stream().map(Stateful::save).toList();
        return () -> restorers.forEach(Runnable::run);
    }

    public Board board() {
        return board;
    }

    public Clock clock() {
        return clock;
    }

    public Memory ram() {
        return ram;
    }

    public List<Hart> harts() {
        return harts;
    }

    public Finisher finisher() {
        return finisher;
    }

    public ResetRom rom() {
        return rom;
    }

    public Uart uart() {
        return uart;
    }

    public VirtioBlock virtio() {
        return virtio;
    }
}
