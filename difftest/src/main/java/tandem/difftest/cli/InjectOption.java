package tandem.difftest.cli;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.lockstep.FaultInjection;

/** The flag by which a user proves that a comparison can fail. */
final class InjectOption {
    @Option(
            names = "--inject",
            paramLabel = "KIND@N",
            description = "Plant a fault in the emulator at or after instruction N: result, store, csr, pte, cause,"
                    + " device, output, disk or interrupt.")
    @Nullable
    FaultInjection injection;

    Optional<FaultInjection> injection() {
        return Optional.ofNullable(injection);
    }
}
