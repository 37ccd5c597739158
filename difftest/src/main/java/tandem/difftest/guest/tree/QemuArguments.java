package tandem.difftest.guest.tree;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Consumer;
import tandem.difftest.guest.BoardProbe;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.emulator.BadInputException;
import tandem.emulator.machine.Board;

/** The arguments of a QEMU whose place Tandem takes. What Tandem cannot honour is refused, and never ignored. */
public final class QemuArguments {
    /** As QEMU's own help does, it has each option at the start of a line, where Makefiles look for -gdb. */
    public static final String HELP = """
            -machine virt           the only board; -M is the same
            -cpu rv64[,pmp=false]   without it, the CPU has PMP if the kernel sets that up
            -smp N                  1 to 8 harts, which take turns on one core of the host
            -m SIZE                 4M to 1G; for more, the kernel gets as much as its PHYSTOP says
            -kernel FILE            the kernel
            -bios none|default|FILE firmware to start first
            -initrd FILE            an initial RAM disk
            -append TEXT            the kernel's command line
            -drive file=FILE,if=none,format=raw,id=ID
                                    the disk image, which is locked and written
            -device virtio-blk-device,drive=ID,bus=virtio-mmio-bus.0
                                    the only device that can be added
            -global virtio-mmio.force-legacy=false
                                    the modern virtio transport
            -snapshot               leave the disk image as it is
            -nographic              the console is standard input and output, as it always is here
            -gdb tcp::PORT          serve GDB on 127.0.0.1
            -s                      the same as -gdb tcp::1234
            -S                      wait for GDB before the first instruction
            """;

    private static final int USUAL_GDB_PORT = 1234;
    private static final String ON = "on|true|yes";
    private static final String OFF = "off|false|no";
    private static final String SWITCH = "(" + ON + "|" + OFF + ")";
    private static final Set<String> FLAGS = Set.of("nographic", "snapshot", "s", "S", "no-reboot", "no-user-config");

    /** The options that take a value, each with the values that Tandem can honour. */
    private static final Map<String, String> VALUES = Map.ofEntries(
            Map.entry("machine", QemuCommandLine.OWN_MACHINE),
            Map.entry("M", QemuCommandLine.OWN_MACHINE),
            Map.entry("accel", "tcg(,thread=(single|multi))?"),
            Map.entry("cpu", "rv64(,pmp=" + SWITCH + ")?"),
            Map.entry("smp", "(cpus=)?[1-8]"),
            Map.entry("m", "(?i)(size=)?\\d{1,12}(\\.\\d{1,6})?[bkmgt]?"),
            Map.entry("kernel", ".+"),
            Map.entry("bios", ".+"),
            Map.entry("initrd", ".+"),
            Map.entry("append", ".*"),
            Map.entry("drive", ".+"),
            Map.entry("device", "(driver=)?" + QemuCommandLine.DISK + "(,.*)?"),
            Map.entry("global", "virtio-mmio\\.(force-legacy|ioeventfd)=" + SWITCH),
            Map.entry("gdb", "tcp:(127\\.0\\.0\\.1|localhost)?:\\d{1,5}"),
            Map.entry("serial", "mon:stdio"),
            Map.entry("display", "none"),
            Map.entry("nic", "none"),
            Map.entry("net", "none"));

    private static final Map<String, String> DRIVE_KEYS =
            Map.of("file", ".+", "id", ".+", "if", "none", "format", "raw", "media", "disk", "snapshot", SWITCH);
    private static final Map<String, String> DEVICE_KEYS =
            Map.of("driver", QemuCommandLine.DISK, "drive", ".+", "id", ".+", "bus", "virtio-mmio-bus\\.0");

    private final Map<String, List<String>> given = new HashMap<>();
    private final Map<String, String> drive;

    public QemuArguments(List<String> words) {
        List<String> refused = new ArrayList<>();
        for (int i = 0; i < words.size(); i++) {
            String word = words.get(i);
            String name = word.startsWith("-") ? word.replaceFirst("^--?", "") : "";
            boolean hasValue = !FLAGS.contains(name)
                    && !name.isEmpty()
                    && i + 1 < words.size()
                    && (VALUES.containsKey(name) || !words.get(i + 1).startsWith("-"));
            String value = hasValue ? words.get(++i) : "";
            if (VALUES.containsKey(name) && !hasValue) {
                throw new BadInputException(word + " needs a value");
            } else if (FLAGS.contains(name) || (VALUES.containsKey(name) && value.matches(VALUES.get(name)))) {
                given.computeIfAbsent(name, unused -> new ArrayList<>()).add(value);
            } else {
                refused.add((word + " " + value).strip());
            }
        }
        if (!refused.isEmpty()) {
            throw refusal(String.join("', or '", refused));
        } else if (has("S") && gdbPort().isEmpty()) {
            throw new BadInputException("-S waits for GDB, so it needs -gdb tcp::PORT or -s");
        }
        this.drive = attachedDrive();
    }

    private static BadInputException refusal(String what) {
        return new BadInputException("Tandem cannot honour '" + what + "'.\n"
                + "'tandem qemu -help' lists what it can. For anything else, such as a network card, use QEMU itself.");
    }

    private Map<String, String> attachedDrive() {
        Map<String, String> image = properties("drive", "file", DRIVE_KEYS);
        Map<String, String> device = properties("device", "driver", DEVICE_KEYS);
        boolean isWhole = image.keySet().containsAll(Set.of("file", "id"))
                && device.containsKey("bus")
                && Objects.equals(image.get("id"), device.get("drive"));
        if (!isWhole && !(image.isEmpty() && device.isEmpty())) {
            throw new BadInputException("a disk needs both -drive file=FILE,if=none,format=raw,id=ID and -device "
                    + QemuCommandLine.DISK + ",drive=ID,bus=virtio-mmio-bus.0");
        }
        return image;
    }

    /** Reads a list such as {@code file=a,,b.img,if=none}, in which a comma is written twice. */
    private Map<String, String> properties(String option, String firstKey, Map<String, String> allowed) {
        List<String> lists = given.getOrDefault(option, List.of());
        if (lists.size() > 1) {
            throw refusal("-" + option + " " + lists.get(1) + "', which is a second disk after '" + lists.get(0));
        }
        Map<String, String> properties = new HashMap<>();
        for (String list : lists) {
            for (String item : list.replace(",,", "\0").split(",", -1)) {
                String[] pair = (item.contains("=") ? item : firstKey + "=" + item)
                        .replace('\0', ',')
                        .split("=", 2);
                if (!allowed.containsKey(pair[0]) || !pair[1].matches(allowed.get(pair[0]))) {
                    throw refusal(item + "' in '-" + option + " " + list);
                }
                properties.put(pair[0], pair[1]);
            }
        }
        return properties;
    }

    private boolean has(String option) {
        return given.containsKey(option);
    }

    /** The value that holds, of an option that may be given more than once. */
    public Optional<String> last(String option) {
        return given.getOrDefault(option, List.of()).stream().reduce((earlier, later) -> later);
    }

    public Optional<Path> disk() {
        return Optional.ofNullable(drive.get("file")).map(Path::of);
    }

    public boolean writesDisk() {
        return !drive.getOrDefault("snapshot", has("snapshot") ? "on" : "off").matches(ON);
    }

    public Optional<Integer> gdbPort() {
        return last("gdb")
                .map(device -> Integer.valueOf(device.substring(device.lastIndexOf(':') + 1)))
                .or(() -> last("s").map(unused -> USUAL_GDB_PORT));
    }

    public boolean waitsForGdb() {
        return has("S");
    }

    /**
     * The machine that was asked for. The kernels of 2019 and 2020 were written for a QEMU that did not enforce PMP, so
     * unless -cpu says, a kernel that sets none up gets a CPU without it.
     */
    public Board board(Guest diskless, RunControl control, Consumer<String> notices) {
        int harts = last("smp")
                .map(count -> Integer.valueOf(count.replace("cpus=", "")))
                .orElse(1);
        Board board = BoardProbe.fit(diskless, Board.DEFAULT.withHarts(harts).withRam(ramBytes(notices)), control);
        boolean isLegacy = given.getOrDefault("global", List.of()).stream()
                .filter(setting -> setting.contains("force-legacy"))
                .reduce((earlier, later) -> later)
                .map(QemuArguments::isOn)
                .orElse(true);
        return board.withLegacyVirtio(isLegacy)
                .withPmp(last("cpu")
                        .filter(cpu -> cpu.contains("pmp="))
                        .map(QemuArguments::isOn)
                        .orElse(board.hasPmp()));
    }

    private static boolean isOn(String setting) {
        return setting.matches(".*=(" + ON + ")");
    }

    private int ramBytes(Consumer<String> notices) {
        String size = last("m").orElse("128M");
        long wanted = TreeMemory.size(size).orElse(0);
        if (wanted < Board.MIN_RAM || wanted % Board.MIB != 0) {
            throw refusal("-m " + size);
        } else if (wanted <= Board.MAX_RAM) {
            return (int) wanted;
        }
        TreeMemory memory = TreeMemory.of(new TreeFiles(Path.of(".")), OptionalLong.of(wanted));
        if (memory.notice().isPresent()) {
            throw new BadInputException("-m " + size + ": " + memory.notice().get());
        }
        notices.accept(
                "-m %s is more than Tandem's 1G, so the kernel gets %dM.".formatted(size, memory.bytes() / Board.MIB));
        return memory.bytes();
    }
}
