package tandem.difftest.cli;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.AutoComplete;
import picocli.CommandLine;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import tandem.difftest.io.AtomicFile;

/** Run by the build: writes the man page and the shell completion, both from the commands' own annotations. */
public final class HelpFiles {
    private final StringBuilder page = new StringBuilder();

    private HelpFiles() {}

    /** Takes the folder that becomes {@code share/}, and the version. */
    public static void main(String[] arguments) throws IOException {
        Path share = Path.of(arguments[0]);
        CommandLine tandem = Main.commands();
        write(share.resolve("bash-completion/completions"), "tandem", AutoComplete.bash("tandem", tandem));
        write(share.resolve("man/man1"), "tandem.1", new HelpFiles().manPage(tandem, arguments[1]));
    }

    private static void write(Path folder, String name, String text) throws IOException {
        AtomicFile.write(Files.createDirectories(folder).resolve(name), text);
    }

    private String manPage(CommandLine tandem, String version) {
        CommandSpec spec = tandem.getCommandSpec();
        page.append(".TH TANDEM 1 \"\" \"tandem ").append(version).append("\"\n.SH NAME\n");
        text("tandem - " + prose(spec.usageMessage().description()));
        page.append(".SH SYNOPSIS\n.B tandem\n.I command\n[flags]\n.SH COMMANDS\n");
        tandem.getSubcommands().values().forEach(this::command);
        page.append(".SH EXIT STATUS\n");
        spec.usageMessage().exitCodeList().forEach(this::item);
        page.append(".SH SEE ALSO\n");
        text("The manual, with the environment variables and the JSON fields, is in share/doc/tandem.");
        return page.toString();
    }

    private void command(CommandLine command) {
        CommandSpec spec = command.getCommandSpec();
        page.append(".SS ").append(spec.qualifiedName()).append('\n');
        text(prose(spec.usageMessage().description()));
        for (ArgSpec argument : spec.args()) {
            if (!argument.hidden() && !argument.inherited()) {
                item(label(argument), prose(argument.description()));
            }
        }
        command.getSubcommands().values().forEach(this::command);
    }

    private static String label(ArgSpec argument) {
        if (argument instanceof OptionSpec option) {
            return option.longestName() + (option.arity().max() > 0 ? " " + option.paramLabel() : "");
        }
        return argument.paramLabel();
    }

    private static String prose(String[] description) {
        return String.join(" ", description).replace("%%", "%");
    }

    private void item(String term, String meaning) {
        page.append(".TP\n.B\n");
        text(term);
        text(meaning);
    }

    /** The leading zero-width character keeps a line that starts with a dot or a quote from being a request. */
    private void text(String line) {
        page.append("\\&").append(line.replace("\\", "\\e").replace("-", "\\-")).append('\n');
    }
}
