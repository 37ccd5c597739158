package tandem.difftest.reference.qemu;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tandem.difftest.guest.Boot;
import tandem.difftest.guest.Guest;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.io.ScratchFolder;
import tandem.difftest.trace.verdict.UndecidedException;
import tandem.emulator.device.RealTimeClock;
import tandem.emulator.hart.Clock;
import tandem.emulator.machine.Board;

/** How to say things on the command line of one QEMU, going by what its help lists. */
public record QemuFlags(boolean hasOneInsnPerTb, boolean hasSeed, boolean hasForceLegacy, boolean hasIoeventfd) {
    private static final Pattern FOUR_BITS = Pattern.compile("[01]{4}");

    private static final String RTC_START = RealTimeClock.START.toString().replace("Z", "");

    /** A QEMU that gives no help is taken for a recent one. Starting it will show what is wrong with it. */
    static QemuFlags of(Qemu qemu) {
        try {
            return qemu.remember("flags", () -> ask(qemu), QemuFlags::parse);
        } catch (UndecidedException e) {
            return new QemuFlags(true, true, true, true);
        }
    }

    private static String ask(Qemu qemu) {
        String flags = help(qemu, List.of("-help"));
        String properties = help(qemu, List.of("-device", "virtio-mmio,help"));
        return bit(flags, "one-insn-per-tb")
                + bit(flags, "\n-seed ")
                + bit(properties, "force-legacy=")
                + bit(properties, "ioeventfd=");
    }

    private static String help(Qemu qemu, List<String> request) {
        try {
            return ChildProcess.output(qemu.command(List.of(), request), Qemu.ANSWERING_TIME);
        } catch (IOException e) {
            throw new UndecidedException(qemu + " gives no help: " + e.getMessage(), e);
        }
    }

    private static String bit(String help, String word) {
        return help.contains(word) ? "1" : "0";
    }

    private static Optional<QemuFlags> parse(String bits) {
        return FOUR_BITS.matcher(bits).matches()
                ? Optional.of(new QemuFlags(
                        bits.charAt(0) == '1', bits.charAt(1) == '1', bits.charAt(2) == '1', bits.charAt(3) == '1'))
                : Optional.empty();
    }

    /** The board, with its console on standard input and output. */
    List<String> machine(Board board, String cpuOptions) {
        List<String> flags = new ArrayList<>();
        flags.addAll(List.of("-machine", "virt", "-cpu", (board.hasPmp() ? "rv64" : "rv64,pmp=false") + cpuOptions));
        flags.addAll(List.of("-smp", Integer.toString(board.harts()), "-m", board.ramBytes() / Board.MIB + "M"));
        flags.addAll(List.of("-nodefaults", "-no-user-config", "-no-reboot", "-display", "none"));
        flags.addAll(List.of("-chardev", "stdio,id=console,signal=off", "-serial", "chardev:console"));
        // The plugin would not see what fw_cfg writes to RAM. Drivers ask whether it has DMA, and do without.
        flags.addAll(List.of("-global", "fw_cfg_mem.dma_enabled=false"));
        if (hasForceLegacy) {
            flags.addAll(List.of("-global", "virtio-mmio.force-legacy=" + board.legacyVirtio()));
        }
        return flags;
    }

    /**
     * What turns the hypervisor and debug triggers off, of the options that this QEMU takes. Vectors start off. With
     * triggers off, 11.1 crashes unless it is also told that there are none.
     */
    static String trimmedCpu(Qemu qemu) {
        return qemu.remember(
                "CPU options",
                () -> Stream.of(",h=false", ",debug=false", ",num-triggers=0")
                        .filter(option -> takes(qemu, option))
                        .collect(Collectors.joining()),
                options -> Optional.of(options).filter(text -> text.matches("(,[a-z-]+=\\w+)*")));
    }

    private static boolean takes(Qemu qemu, String option) {
        // QEMU renames a new file over the one that is named, so that must not be a device.
        try (ScratchFolder files = ScratchFolder.create()) {
            List<String> flags = new ArrayList<>(List.of("-machine", "virt,dumpdtb=" + escape(files.resolve("tree"))));
            flags.addAll(List.of("-cpu", "rv64" + option, "-bios", "none", "-nodefaults", "-display", "none"));
            help(qemu, flags);
            return true;
        } catch (UndecidedException e) {
            return false;
        }
    }

    /** Writes the guest's files there, and names them. */
    static List<String> guest(Guest guest, ScratchFolder files) {
        Boot boot = guest.boot().orElse(Boot.PLAIN);
        String firmware = boot.firmware().isEmpty()
                ? "none"
                : files.write("firmware", boot.firmwareBytes()).toString();
        List<String> flags = new ArrayList<>(List.of("-bios", firmware));
        if (!boot.isFirmwareAlone(guest.kernel())) {
            flags.addAll(List.of(
                    "-kernel", files.write("kernel", guest.kernel().bytes()).toString()));
        }
        if (boot.initrd().length > 0) {
            flags.addAll(List.of("-initrd", files.write("initrd", boot.initrd()).toString()));
        }
        if (!boot.commandLine().isEmpty()) {
            flags.addAll(List.of("-append", boot.commandLine()));
        }
        return flags;
    }

    static List<String> disk(Path image) {
        return List.of(
                "-drive",
                "file=" + escape(image) + ",if=none,format=raw,cache=unsafe,id=disk",
                "-device",
                "virtio-blk-device,drive=disk,bus=virtio-mmio-bus.0");
    }

    /** Virtual time at the emulator's rate, harts in turn, and nothing left to chance. */
    public List<String> repeatable() {
        List<String> flags = new ArrayList<>(
                List.of("-icount", "shift=" + Clock.SHIFT + ",sleep=off", "-rtc", "clock=vm,base=" + RTC_START));
        if (hasSeed) {
            flags.addAll(List.of("-seed", "1"));
        }
        if (hasIoeventfd) {
            flags.addAll(List.of("-global", "virtio-mmio.ioeventfd=false"));
        }
        return flags;
    }

    /** Makes each instruction a block of its own. */
    public List<String> oneInstructionABlock() {
        return hasOneInsnPerTb ? List.of("-accel", "tcg,one-insn-per-tb=on") : List.of("-singlestep");
    }

    /**
     * Ends a hart's turn after about so many instructions. QEMU has no flag for that, but shares the time until its
     * next timer among the harts, and a network filter on an empty hub is a periodic timer that no guest can see.
     */
    static List<String> turnsOf(long instructions, int harts) {
        long microseconds = ((instructions * harts) << Clock.SHIFT) / 1000;
        return List.of(
                "-netdev",
                "hubport,id=turns,hubid=0",
                "-object",
                "filter-buffer,id=turn-timer,netdev=turns,interval=" + microseconds);
    }

    /** A path as the value of an option, in which QEMU wants commas doubled. */
    static String escape(Path path) {
        return path.toString().replace(",", ",,");
    }
}
