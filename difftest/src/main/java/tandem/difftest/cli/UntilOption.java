package tandem.difftest.cli;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.reference.log.Until;

/** The flag that says how far a log must go. */
final class UntilOption {
    @Option(
            names = "--until",
            paramLabel = "N|prompt|end",
            description =
                    "Check a log for N instructions, or up to the first prompt, and stop reading there. Default: read"
                            + " all of it; a commit log must reach the first prompt or the program's end."
                            + " With --log-command, 'check' stops there unless this is 'end'.")
    @Nullable
    Until until;

    Optional<Until> goal() {
        return Optional.ofNullable(until);
    }
}
