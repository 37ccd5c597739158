package tandem.difftest.cli;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.reference.qemu.Qemu;

/** The flag that says which QEMU to use. */
final class QemuOption {
    @Option(
            names = "--qemu",
            paramLabel = "PATH",
            description = "Default: $TANDEM_QEMU, or else " + Qemu.DEFAULT_PROGRAM + " on the PATH.")
    @Nullable
    String program;

    Qemu find() {
        return Qemu.find(Optional.ofNullable(program));
    }
}
