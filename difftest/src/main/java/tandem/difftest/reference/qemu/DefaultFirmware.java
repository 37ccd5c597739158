package tandem.difftest.reference.qemu;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import tandem.difftest.io.ChildProcess;
import tandem.emulator.BadInputException;

/** The OpenSBI that {@code -bios default} means. */
public final class DefaultFirmware {
    private static final String NAME = "opensbi-riscv64-generic-fw_dynamic.bin";

    private static final List<Path> WITHOUT_QEMU = List.of(
            Path.of("/usr/share/qemu", NAME), Path.of("/usr/lib/riscv64-linux-gnu/opensbi/generic/fw_dynamic.bin"));

    private DefaultFirmware() {}

    /** That of the QEMU which {@link Qemu#find} finds, or else the system's. */
    public static Path find(Optional<String> chosenQemu) {
        return Stream.concat(foldersOf(chosenQemu).map(folder -> Path.of(folder, NAME)), WITHOUT_QEMU.stream())
                .filter(Files::isRegularFile)
                .findFirst()
                .orElseThrow(() ->
                        new BadInputException("--bios default is the OpenSBI that comes with QEMU, and none was found;"
                                + " install QEMU or Debian's opensbi, or name a file with --bios"));
    }

    private static Stream<String> foldersOf(Optional<String> chosenQemu) {
        try {
            return ChildProcess.output(List.of(Qemu.programFor(chosenQemu), "-L", "help"), Qemu.ANSWERING_TIME)
                    .lines();
        } catch (IOException e) {
            return Stream.empty();
        }
    }
}
