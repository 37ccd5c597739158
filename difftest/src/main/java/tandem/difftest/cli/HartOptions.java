package tandem.difftest.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import tandem.difftest.reference.commitlog.HartChoice;
import tandem.difftest.reference.commitlog.HartDeclaration;
import tandem.difftest.reference.log.LogCommand;

/** The flags that run another emulator, and say what its hart is meant to be. */
final class HartOptions {
    @Option(
            names = "--log-command",
            paramLabel = "COMMAND",
            description = "Runs your emulator, which prints a commit log or uses tandem.h. {kernel} stands for an"
                    + " ELF file, {image} for a flat image, and {disk} for the disk.")
    @Nullable
    String command;

    @Option(
            names = "--isa",
            paramLabel = "ISA",
            description = "The extensions that your hart has, such as rv64ima_zicsr.")
    @Nullable
    String isa;

    @Option(
            names = "--choices",
            paramLabel = "NAME",
            split = ",",
            description = "What else your hart is meant to do: zero-tval, no-pmp, no-paging, no-sv48, no-sv57 or"
                    + " machine-only.")
    List<String> choices = new ArrayList<>();

    Optional<LogCommand> command() {
        return Optional.ofNullable(command).map(LogCommand::new);
    }

    boolean declaresHart() {
        return isa != null || !choices.isEmpty();
    }

    HartDeclaration declaration() {
        return new HartDeclaration(
                Optional.ofNullable(isa).map(HartDeclaration::parseIsa),
                choices.stream().map(HartChoice::named).distinct().toList());
    }
}
