package tandem.difftest.guest;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.io.Text;
import tandem.emulator.machine.Board;

/**
 * What a tree's Makefile asks QEMU for, where Tandem's machine may differ.
 *
 * @param missingDevices those that Tandem lacks, by QEMU's names
 * @param cpu the value of {@code -cpu}, unless that is the CPU which Tandem has
 * @param boardFlags the other flags that change the machine, each with its value
 */
public record WantedMachine(int harts, List<String> missingDevices, Optional<String> cpu, List<String> boardFlags) {
    /** For a guest that has no Makefile. */
    public static final WantedMachine ANY = new WantedMachine(1, List.of(), Optional.empty(), List.of());

    /** What every year's Makefile gives, except in the labs that need another number. */
    private static final int USUAL_HARTS = 3;

    /** A clause that names what Tandem cannot give, if there is anything. */
    public Optional<String> lack() {
        return missingDevices.isEmpty()
                ? Optional.empty()
                : Optional.of("the Makefile asks for the %s %s, which Tandem lacks"
                        .formatted(
                                missingDevices.size() == 1 ? "device" : "devices",
                                String.join(" and ", missingDevices)));
    }

    /** A clause that names the flags that Tandem does not follow, if there are any. */
    public Optional<String> ignoredFlags() {
        List<String> flags = Stream.concat(cpu.map("-cpu "::concat).stream(), boardFlags.stream())
                .toList();
        return flags.isEmpty()
                ? Optional.empty()
                : Optional.of(
                        "the Makefile gives QEMU " + String.join(" and ", flags) + ", which Tandem does not follow");
    }

    /** A sentence for a run on fewer harts than the Makefile gives. */
    public Optional<String> adviceOnHarts(int given) {
        return given >= harts
                ? Optional.empty()
                : Optional.of("This run has %s, and the Makefile asks for %d. If the kernel needs them, add --harts %d."
                        .formatted(Text.count(given, "hart"), harts, Math.min(harts, Board.MAX_HARTS)));
    }

    /** What to say before a run on this many harts. Fewer than the usual three are too common to deserve a notice. */
    public List<String> notices(int given) {
        Stream<String> onMachine = Stream.concat(lack().stream(), ignoredFlags().stream())
                .map(clause -> "The kernel may not run here, because " + clause + ".");
        return Stream.concat(onMachine, adviceOnHarts(given).filter(advice -> harts > USUAL_HARTS).stream())
                .toList();
    }
}
