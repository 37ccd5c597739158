package tandem.difftest.cli;

import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.guest.RunControl;
import tandem.emulator.machine.Engine;

/** The flag that picks what runs the instructions. */
final class EngineOption {
    @Option(
            names = "--engine",
            paramLabel = "interpreter|translator",
            description = "Whether hot code is translated. Default: the translator.")
    @Nullable
    Engine engine;

    RunControl applyTo(RunControl control) {
        return control.on(Optional.ofNullable(engine));
    }
}
