package tandem.emulator.machine;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import tandem.emulator.device.Finisher;
import tandem.emulator.hart.CacheBlocks;
import tandem.emulator.hart.Clock;
import tandem.emulator.isa.Cause;

/** The device tree of a board, as QEMU 10.0 gives it for the same settings. */
public final class BoardDescription {
    /** In the order that the specification gives them. Most only promise what the others already do. */
    private static final List<String> EXTENSIONS = List.of("""
            i m a f d c zic64b zicbom zicbop zicboz ziccamoa ziccif zicclsm ziccrse zicntr zicsr zifencei zihintntl
            zihintpause zihpm zmmul za64rs zaamo zalrsc zawrs zfa zca zcd zba zbb zbc zbs shcounterenw shgatpa
            shtvala shvsatpa shvstvala shvstvecd ssccptr sscounterenw sstc sstvala sstvecd ssu64xl svadu svvptc
            """.strip().split("\\s+"));

    private static final long PAGE = 0x1000;
    private static final int PCI_SLOTS = 4;
    private static final int FIRST_PCI_SOURCE = 32;

    private final Board board;
    private final DeviceTree root = new DeviceTree("");

    // The handles by which nodes refer to each other. Each hart takes two, below these.
    private final long plic;
    private final long finisher;

    private BoardDescription(Board board) {
        this.board = board;
        this.plic = 2L * board.harts() + 1;
        this.finisher = plic + 1;
    }

    /** With no bytes there is no initrd. */
    public static DeviceTree of(Board board, String commandLine, long initrd, int initrdBytes) {
        BoardDescription description = new BoardDescription(board);
        description.describeBoard();
        DeviceTree chosen = description.root.add("chosen").text("stdout-path", "/soc/serial@10000000");
        // A run must be repeatable, so the seed is no secret.
        chosen.cells("rng-seed", new SplittableRandom(1).longs(8).toArray());
        if (!commandLine.isEmpty()) {
            chosen.text("bootargs", commandLine);
        }
        if (initrdBytes > 0) {
            chosen.wide("linux,initrd-start", initrd).wide("linux,initrd-end", initrd + initrdBytes);
        }
        description.describeDevices(bus(description.root.add("soc"), 2, 2)
                .text("compatible", "simple-bus")
                .cells("ranges"));
        return description.root;
    }

    /** Whether the CPU has the extension with this name, in lower case. B stands for Zba, Zbb and Zbs. */
    public static boolean hasExtension(String name) {
        return EXTENSIONS.contains(name) || name.equals("b");
    }

    private void describeBoard() {
        bus(root, 2, 2).text("compatible", "riscv-virtio").text("model", "riscv-virtio,qemu");
        command("poweroff", Finisher.PASS);
        command("reboot", Finisher.RESET);
        bus(root.add("platform-bus@4000000"), 1, 1)
                .text("compatible", "qemu,platform", "simple-bus")
                .cells("ranges", 0, 0, 0x400_0000, 0x200_0000)
                .cells("interrupt-parent", plic);
        root.add("memory@80000000").text("device_type", "memory").wide("reg", Board.RAM, board.ramBytes());
        describeHarts(bus(root.add("cpus"), 1, 0).cells("timebase-frequency", 1_000_000_000 / Clock.NANOS_PER_TICK));
        // For each event, its first and last number and the counters that may count it.
        root.add("pmu")
                .text("compatible", "riscv,pmu")
                .cells(
                        "riscv,event-to-mhpmcounters",
                        1,
                        1,
                        0x7fff9,
                        2,
                        2,
                        0x7fffc,
                        0x10019,
                        0x10019,
                        0x7fff8,
                        0x1001b,
                        0x1001b,
                        0x7fff8,
                        0x10021,
                        0x10021,
                        0x7fff8);
        device(root, "fw-cfg", Board.FIRMWARE_CONFIG, Board.FIRMWARE_CONFIG_SIZE, "qemu,fw-cfg-mmio")
                .cells("dma-coherent");
        device(root, "flash", Board.FLASH, Board.FLASH_SIZE, "cfi-flash")
                .wide("reg", Board.FLASH, Board.FLASH_SIZE, Board.FLASH + Board.FLASH_SIZE, Board.FLASH_SIZE)
                .cells("bank-width", 4);
        root.add("aliases").text("serial0", "/soc/serial@10000000");
    }

    private void command(String name, int value) {
        root.add(name)
                .text("compatible", "syscon-" + name)
                .cells("regmap", finisher)
                .cells("offset", 0)
                .cells("value", value);
    }

    private void describeHarts(DeviceTree cpus) {
        String isa = "rv64"
                + EXTENSIONS.stream()
                        .map(name -> name.length() == 1 ? name : "_" + name)
                        .collect(Collectors.joining());
        for (int hart = 0; hart < board.harts(); hart++) {
            DeviceTree cpu = cpus.add("cpu@" + hart).text("device_type", "cpu").text("compatible", "riscv");
            cpu.cells("reg", hart)
                    .cells("phandle", handleOf(hart))
                    .text("status", "okay")
                    .text("mmu-type", "riscv,sv57");
            cpu.text("riscv,isa", isa)
                    .text("riscv,isa-base", "rv64i")
                    .text("riscv,isa-extensions", EXTENSIONS.toArray(String[]::new));
            Stream.of("cbom", "cbop", "cboz")
                    .forEach(kind -> cpu.cells("riscv," + kind + "-block-size", CacheBlocks.BYTES));
            controller(cpu.add("interrupt-controller").text("compatible", "riscv,cpu-intc"), handleOf(hart) + 1);
        }
        DeviceTree cluster = cpus.add("cpu-map").add("cluster0");
        IntStream.range(0, board.harts())
                .forEach(hart -> cluster.add("core" + hart).cells("cpu", handleOf(hart)));
    }

    private long handleOf(int hart) {
        return 2L * (board.harts() - hart) - 1;
    }

    private void describeDevices(DeviceTree soc) {
        wired(device(soc, "rtc", Board.RTC, PAGE, "google,goldfish-rtc"), Board.RTC_SOURCE);
        wired(device(soc, "serial", Board.UART, 0x100, "ns16550a"), Board.UART_SOURCE)
                .cells("clock-frequency", 3_686_400);
        device(soc, "test", Board.FINISHER, PAGE, "sifive,test1", "sifive,test0", "syscon")
                .cells("phandle", finisher);
        for (int slot = Board.VIRTIO_SLOTS - 1; slot >= 0; slot--) {
            wired(
                    device(soc, "virtio_mmio", Board.VIRTIO + slot * Board.VIRTIO_STRIDE, PAGE, "virtio,mmio"),
                    Board.VIRTIO_SOURCE + slot);
        }
        controller(device(soc, "plic", Board.PLIC, Board.PLIC_SIZE, "sifive,plic-1.0.0", "riscv,plic0"), plic)
                .cells("#address-cells", 0)
                .cells("riscv,ndev", 95)
                .cells(
                        "interrupts-extended",
                        toEachHart(Cause.MACHINE_EXTERNAL_INTERRUPT, Cause.SUPERVISOR_EXTERNAL_INTERRUPT));
        device(soc, "clint", Board.CLINT, 0x1_0000, "sifive,clint0", "riscv,clint0")
                .cells(
                        "interrupts-extended",
                        toEachHart(Cause.MACHINE_SOFTWARE_INTERRUPT, Cause.MACHINE_TIMER_INTERRUPT));
        describePci(bus(device(soc, "pci", Board.PCI_CONFIG, Board.PCI_CONFIG_SIZE, "pci-host-ecam-generic"), 3, 2));
    }

    private void describePci(DeviceTree pci) {
        pci.text("device_type", "pci")
                .cells("linux,pci-domain", 0)
                .cells("bus-range", 0, 255)
                .cells("dma-coherent");
        // For each window: its kind, its address on the bus and on the board, and its size.
        pci.cells(
                "ranges",
                1 << 24,
                0,
                0,
                0,
                Board.PCI_PORTS,
                0,
                Board.PCI_PORTS_SIZE,
                2 << 24,
                0,
                Board.PCI_WINDOW,
                0,
                Board.PCI_WINDOW,
                0,
                Board.PCI_WINDOW_SIZE,
                3 << 24,
                Board.PCI_HIGH_WINDOW >>> 32,
                0,
                Board.PCI_HIGH_WINDOW >>> 32,
                0,
                Board.PCI_HIGH_WINDOW_SIZE >>> 32,
                0);
        // Four pins of four slots share four sources, which rotate from slot to slot.
        long[] map = IntStream.range(0, PCI_SLOTS * PCI_SLOTS)
                .mapToObj(i -> LongStream.of(
                        (long) (i / PCI_SLOTS) << 11,
                        0,
                        0,
                        i % PCI_SLOTS + 1,
                        plic,
                        FIRST_PCI_SOURCE + (i / PCI_SLOTS + i) % PCI_SLOTS))
                .flatMapToLong(row -> row)
                .toArray();
        pci.cells("#interrupt-cells", 1).cells("interrupt-map", map).cells("interrupt-map-mask", 3 << 11, 0, 0, 7);
    }

    private long[] toEachHart(Cause first, Cause second) {
        return IntStream.range(0, board.harts())
                .mapToLong(hart -> handleOf(hart) + 1)
                .flatMap(handle -> LongStream.of(handle, first.value(), handle, second.value()))
                .toArray();
    }

    private DeviceTree wired(DeviceTree device, int source) {
        return device.cells("interrupts", source).cells("interrupt-parent", plic);
    }

    private static DeviceTree device(DeviceTree parent, String name, long base, long size, String... compatible) {
        return parent.add(name + "@" + Long.toHexString(base))
                .text("compatible", compatible)
                .wide("reg", base, size);
    }

    private static DeviceTree bus(DeviceTree node, int addressCells, int sizeCells) {
        return node.cells("#address-cells", addressCells).cells("#size-cells", sizeCells);
    }

    private static DeviceTree controller(DeviceTree node, long handle) {
        return node.cells("interrupt-controller").cells("#interrupt-cells", 1).cells("phandle", handle);
    }
}
