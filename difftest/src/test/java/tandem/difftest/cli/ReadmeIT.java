package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;

/** Types the README's commands into a shell, in a home whose xv6 is the bundled one. */
@Tag(Tags.QEMU)
class ReadmeIT {
    private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

    @TempDir
    Path home;

    private Cli type(String command) {
        return Shell.run("""
                cd "$1" && export HOME=$1
                [[ -e tandem ]] || ln -s "$2/tandem" "$2/difftest/target/xv6" .
                """ + command, home, ROOT);
    }

    private static List<String> lines() throws IOException {
        return Files.readAllLines(ROOT.resolve("README.md"));
    }

    @Test
    void theCommandsPass() throws IOException {
        // ci/test is what runs this test.
        List<String> commands = lines().stream()
                .filter(line -> line.startsWith("    ./tandem ") || line.startsWith("    ci/demo"))
                .map(line -> line.replace("ci/demo", "\"$2\"/ci/demo"))
                .toList();
        assertThat(commands).hasSizeGreaterThan(5);
        commands.forEach(command -> type(command).expectExit(0));
    }

    @Test
    void theReportsAreWhatTheirCommandsPrint() throws IOException {
        String printed = "";
        int checked = 0;
        for (String line : lines()) {
            if (line.startsWith("$ ")) {
                printed = type(line.substring(2)).expectExit(1).out();
            } else if (line.equals("```")) {
                printed = "";
            } else if (!printed.isEmpty() && !line.isBlank() && !line.strip().equals("...")) {
                assertThat(printed).containsIgnoringWhitespaces(line);
                checked++;
            }
        }
        assertThat(checked).isGreaterThan(10);
    }
}
