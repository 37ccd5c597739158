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
 */
public record WantedMachine(int harts, List<String> missingDevices) {
    /** For a guest that has no Makefile. */
    public static final WantedMachine ANY = new WantedMachine(1, List.of());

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

    /** A sentence for a run on fewer harts than the Makefile gives. */
    public Optional<String> adviceOnHarts(int given) {
        return given >= harts
                ? Optional.empty()
                : Optional.of("This run has %s, and the Makefile asks for %d. If the kernel needs them, add --harts %d."
                        .formatted(Text.count(given, "hart"), harts, Math.min(harts, Board.MAX_HARTS)));
    }

    /** What to say before a run on this many harts. Fewer than the usual three are too common to deserve a notice. */
    public List<String> notices(int given) {
        Optional<String> onDevices = lack().map(lack -> "The kernel may not run here, because " + lack + ".");
        return Stream.concat(onDevices.stream(), adviceOnHarts(given).filter(advice -> harts > USUAL_HARTS).stream())
                .toList();
    }
}
