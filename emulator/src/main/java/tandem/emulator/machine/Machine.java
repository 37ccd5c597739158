package tandem.emulator.machine;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import tandem.emulator.device.Clint;
import tandem.emulator.device.Disk;
import tandem.emulator.device.Finisher;
import tandem.emulator.device.FirmwareConfig;
import tandem.emulator.device.Flash;
import tandem.emulator.device.PciHost;
import tandem.emulator.device.Plic;
import tandem.emulator.device.RealTimeClock;
import tandem.emulator.device.ResetRom;
import tandem.emulator.device.Uart;
import tandem.emulator.device.VirtioBlock;
import tandem.emulator.hart.Accelerator;
import tandem.emulator.hart.BlockCache;
import tandem.emulator.hart.Clock;
import tandem.emulator.hart.Coverage;
import tandem.emulator.hart.DecodeCache;
import tandem.emulator.hart.Fault;
import tandem.emulator.hart.Hart;
import tandem.emulator.hart.MemoryWatcher;
import tandem.emulator.hart.Tracer;
import tandem.emulator.hart.Trait;
import tandem.emulator.memory.Bus;
import tandem.emulator.memory.Memory;
import tandem.emulator.memory.Stateful;
import tandem.emulator.translator.Translator;

/** A computer at reset, with empty RAM. It can {@linkplain #run run} alone, or its harts can be stepped. */
public final class Machine {
    private final Board board;
    private final Clock clock = new Clock();
    private final DecodeCache code;
    private final BlockCache blocks;
    private final Memory ram;
    private final Bus bus;
    private final Finisher finisher = new Finisher();
    private final List<Hart> harts;
    private final Clint clint;
    private final Plic plic;
    private final RealTimeClock rtc;
    private final Disk disk;
    private final ResetRom rom;
    private final Uart uart;
    private final VirtioBlock virtio;
    private final Scheduler scheduler;
    private final List<Stateful> parts = new ArrayList<>();
    private final List<Stateful> watchers = new ArrayList<>();
    private Fault fault = Fault.none();
    private @Nullable MemoryWatcher memoryWatcher;
    private Translator translator;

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
        this.code = new DecodeCache(board.profile());
        this.blocks = new BlockCache(ram, code);
        this.translator = new Translator(Translator.USUAL_THRESHOLD, code::isWatched);
        Hart.Shared shared = new Hart.Shared(board.profile(), board.hasPmp(), Board.ROM, clock, bus, code, blocks);
        this.harts = IntStream.range(0, board.harts())
                .mapToObj(id -> new Hart(id, shared))
                .toList();

        // In lockstep the disk serves a request once the store that announced it has been counted.
        this.disk = new Disk(diskImage, () -> fault.flip(Fault.Kind.DISK, clock.instructions() - 1));
        this.clint = new Clint(clock.mtime(), harts, board.profile());
        this.plic = new Plic(harts, board.profile());
        this.uart = new Uart(
                clock.mtime(), plic.line(Board.UART_SOURCE), () -> fault.flip(Fault.Kind.OUTPUT, clock.instructions()));
        this.rtc = new RealTimeClock(clock, plic.line(Board.RTC_SOURCE));
        this.virtio = new VirtioBlock(bus, disk, board.legacyVirtio(), board.profile(), plic.line(Board.VIRTIO_SOURCE));
        this.rom = new ResetRom(Board.RAM, board.deviceTree());
        this.scheduler = new Scheduler(clock, harts);

        bus.attach("UART", Board.UART, Board.UART_SIZE, uart);
        bus.attach("PLIC", Board.PLIC, Board.PLIC_SIZE, plic);
        bus.attach("CLINT", Board.CLINT, Board.CLINT_SIZE, clint);
        bus.attach("virtio", Board.VIRTIO, Board.VIRTIO_SIZE, virtio);
        bus.attach("test finisher", Board.FINISHER, Board.FINISHER_SIZE, finisher);
        bus.attach("boot ROM", Board.ROM, Board.ROM_SIZE, rom);
        bus.attach("RTC", Board.RTC, Board.RTC_SIZE, rtc);
        VirtioBlock emptySlot =
                new VirtioBlock(bus, new Disk(new byte[0], () -> 0), board.legacyVirtio(), board.profile(), high -> {});
        for (int slot = 1; slot < Board.VIRTIO_SLOTS; slot++) {
            bus.attach("virtio slot " + slot, Board.VIRTIO + slot * Board.VIRTIO_STRIDE, Board.VIRTIO_SIZE, emptySlot);
        }
        parts.addAll(List.of(clock, ram, clint, plic, uart, rtc, disk, virtio, scheduler));
        parts.addAll(harts);
        if (!board.profile().has(Trait.NO_FW_CFG)) {
            FirmwareConfig config = new FirmwareConfig(board.harts());
            bus.attach("fw_cfg", Board.FIRMWARE_CONFIG, Board.FIRMWARE_CONFIG_SIZE, config);
            parts.add(config);
        }
        if (!board.profile().has(Trait.NO_PCI_OR_FLASH)) {
            attachPciAndFlash();
        }
        use(Engine.TRANSLATOR);
    }

    private void attachPciAndFlash() {
        PciHost pci = new PciHost();
        bus.attach("PCI host", Board.PCI_CONFIG, Board.PCI_CONFIG_SIZE, pci);
        bus.attach("PCI ports", Board.PCI_PORTS, Board.PCI_PORTS_SIZE, PciHost.EMPTY_WINDOW);
        bus.attach("PCI window", Board.PCI_WINDOW, Board.PCI_WINDOW_SIZE, PciHost.EMPTY_WINDOW);
        bus.attach("PCI window", Board.PCI_HIGH_WINDOW, Board.PCI_HIGH_WINDOW_SIZE, PciHost.EMPTY_WINDOW);
        parts.add(pci);
        for (int bank = 0; bank < Board.FLASH_BANKS; bank++) {
            Flash flash = new Flash();
            bus.attach("flash", Board.FLASH + bank * Board.FLASH_SIZE, Board.FLASH_SIZE, flash);
            parts.add(flash);
        }
    }

    /** Why {@link #run} returned. */
    public enum Stop {
        /** The budget was used up. */
        BUDGET,
        /** Someone called {@link Machine#pause}. */
        PAUSED,
        /** Every hart waits, and no timer is set: only a key can wake the machine. */
        ASLEEP,
        /** {@link Machine#runTo} has come to its instruction. */
        READY
    }

    /**
     * Runs alone for as long as that many instructions take, or waits that long. How a run is cut into calls does not
     * change it.
     */
    public Stop run(long budget) {
        return scheduler.run(Long.MAX_VALUE, budget);
    }

    /**
     * As {@link #run}, but stops when the {@link #runningHart} is about to fetch the instruction with this index, and
     * has taken any interrupt that comes before it.
     */
    public Stop runTo(long index, long budget) {
        return scheduler.run(index, budget);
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

    public void plant(Fault planted) {
        fault = planted;
        harts.forEach(hart -> hart.plant(planted));
    }

    /** From a listener or a watch: makes {@link #run} return after the present instruction. */
    public void pause() {
        scheduler.pause();
    }

    /** After the present instruction, only the harts with a bit in this mask get turns. */
    public void allow(int mask) {
        scheduler.allow(mask);
    }

    /** From a watch or a tracer: after the present instruction, this hart runs for so many. */
    public void giveTurn(int hart, long length) {
        scheduler.giveTurn(hart, length);
    }

    /** The hart whose turn it is. */
    public Hart runningHart() {
        return scheduler.current();
    }

    /** Tells {@code watcher} whenever a hart is about to run the instruction at this virtual address. */
    public void watch(long pc, DecodeCache.Watcher watcher) {
        code.watch(pc, watcher);
        blocks.forget(pc);
        translator.forget(pc);
    }

    /** Before the first instruction: tells {@code watcher} after each store to this physical address. */
    public void watchStores(long address, Runnable watcher) {
        bus.watchStores(address, watcher);
    }

    /** Notes from now on what the kernel runs. Null stops that. */
    public void cover(@Nullable Coverage coverage) {
        harts.forEach(hart -> hart.cover(coverage));
        translator.cover(coverage);
    }

    /** Null stops the tracing. */
    public void trace(@Nullable Tracer tracer) {
        harts.forEach(hart -> hart.trace(tracer));
    }

    public void watchMemory(MemoryWatcher watcher) {
        memoryWatcher = watcher;
        harts.forEach(hart -> hart.watchMemory(watcher));
    }

    /** There is only one, so a second must pass on to the first what it is told. */
    public Optional<MemoryWatcher> memoryWatcher() {
        return Optional.ofNullable(memoryWatcher);
    }

    /** For a {@link MemoryWatcher} that has begun to watch this frame. */
    public void forgetFrame(long frame) {
        for (Hart hart : harts) {
            hart.forgetFrame(frame);
        }
    }

    public void onTrap(Hart.TrapListener listener) {
        harts.forEach(hart -> hart.onTrap(listener));
    }

    /**
     * Drops everything that watches the machine: watches, listeners for traps and for the console, and their part in
     * later snapshots. Others can then watch it from a snapshot on.
     */
    public void dropWatchers() {
        code.dropWatches();
        uart.dropListeners();
        harts.forEach(Hart::dropTrapListeners);
        scheduler.listen();
        watchers.clear();
    }

    /** Has later snapshots hold the state of something that watches the machine. */
    public void includeInSnapshots(Stateful watcher) {
        watchers.add(watcher);
    }

    public Snapshot snapshot() {
        List<Runnable> restorers = Stream.concat(parts.stream(), watchers.stream())
                .map(Stateful::save)
                .toList();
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

    public Bus bus() {
        return bus;
    }

    public Clint clint() {
        return clint;
    }

    public Plic plic() {
        return plic;
    }

    public RealTimeClock rtc() {
        return rtc;
    }

    public Disk disk() {
        return disk;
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
