package tandem.difftest.guest.tree;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tandem.difftest.guest.WantedMachine;

/** The command lines with which a Makefile starts QEMU, as far as they can be read without running it. */
final class QemuCommandLine {
    /** The one kind of device that Tandem's board has from a {@code -device} flag. It has only one of them. */
    static final String DISK = "virtio-blk-device";

    private static final Pattern HARTS = Pattern.compile("(?:(?:.*,)?cpus=)?(\\d{1,4})(?:,.*)?");

    /** Tandem finds out by itself whether a kernel needs PMP. */
    private static final Pattern OWN_CPU = Pattern.compile("rv64(,pmp=\\w+)?");

    private static final String OWN_MACHINE_OPTION =
            "((type=)?virt|accel=tcg|(acpi|usb|graphics)=\\w+|aia=none|aclint=off)";

    static final String OWN_MACHINE = OWN_MACHINE_OPTION + "(," + OWN_MACHINE_OPTION + ")*";

    /** The flags that can change the board, each with the values for which it does not. */
    private static final Map<String, String> OWN_VALUES = new TreeMap<>(Map.of(
            "machine", OWN_MACHINE,
            "M", OWN_MACHINE,
            "bios", "none",
            "global", "virtio-mmio\\.(force-legacy|ioeventfd)=.*",
            "drive", "(?!(.*,)?if=pflash).*",
            "nic", "none"));

    /** These change it whatever their value is. */
    private static final List<String> FOREIGN_FLAGS =
            List.of("append", "dtb", "fw_cfg", "initrd", "numa", "pflash", "semihosting-config");

    private final List<String> words;

    private QemuCommandLine(List<String> words) {
        this.words = words;
    }

    /** That of the rule for qemu, then the usual variable, and then that of any other rule that starts QEMU. */
    static Stream<QemuCommandLine> in(Makefile makefile) {
        Stream<String> usual = Stream.concat(
                makefile.rule("qemu").stream().flatMap(QemuCommandLine::qemuLines), Stream.of("$(QEMUOPTS)"));
        return Stream.concat(usual, makefile.rules().flatMap(QemuCommandLine::qemuLines))
                .map(line -> new QemuCommandLine(
                        MakeVariables.words(makefile.expand(line).replaceAll("[\"']", ""))));
    }

    private static Stream<String> qemuLines(Makefile.Rule rule) {
        return rule.recipe().stream().filter(line -> line.contains("QEMU") || line.contains("qemu-system"));
    }

    /** What the first line that describes a machine asks for. */
    static WantedMachine wantedBy(Makefile makefile) {
        return in(makefile)
                .filter(line -> Stream.of("machine", "M", "kernel", "smp", "device")
                        .anyMatch(flag -> line.last(flag).isPresent()))
                .findFirst()
                .map(line -> new WantedMachine(line.harts(), line.missingDevices(), line.otherCpu(), line.boardFlags()))
                .orElse(WantedMachine.ANY);
    }

    /** The values of a flag, which QEMU takes with one dash or two. */
    List<String> values(String flag) {
        return IntStream.range(1, words.size())
                .filter(i ->
                        words.get(i - 1).equals("-" + flag) || words.get(i - 1).equals("--" + flag))
                .mapToObj(words::get)
                .toList();
    }

    /** The value that holds, of a flag that may be given more than once. */
    Optional<String> last(String flag) {
        return values(flag).stream().reduce((earlier, later) -> later);
    }

    private int harts() {
        Matcher count = HARTS.matcher(last("smp").orElse(""));
        return count.matches() ? Integer.parseInt(count.group(1)) : 1;
    }

    private Optional<String> otherCpu() {
        return last("cpu").filter(cpu -> isKnown(cpu) && !OWN_CPU.matcher(cpu).matches());
    }

    private List<String> boardFlags() {
        Stream<String> withValues = Stream.concat(OWN_VALUES.keySet().stream(), FOREIGN_FLAGS.stream())
                .flatMap(flag -> values(flag).stream()
                        .filter(value -> isKnown(value) && !value.matches(OWN_VALUES.getOrDefault(flag, "")))
                        .map(value -> "-" + flag + " " + value));
        return Stream.concat(withValues, words.stream().filter("-semihosting"::equals))
                .distinct()
                .toList();
    }

    private static boolean isKnown(String value) {
        return !value.contains(MakeVariables.UNKNOWN);
    }

    private List<String> missingDevices() {
        List<String> devices = new ArrayList<>();
        values("device")
                .forEach(device ->
                        devices.add(device.replaceFirst("^driver=", "").replaceFirst(",.*", "")));
        devices.remove(DISK);
        return devices.stream()
                .map(name -> name.equals(DISK) ? DISK + " (a second disk)" : name)
                .distinct()
                .toList();
    }
}
