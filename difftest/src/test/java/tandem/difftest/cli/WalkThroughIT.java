package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;

/** Types the walk-through's commands, and looks for the lines that it shows after each. */
@Tag(Tags.QEMU)
class WalkThroughIT {
    private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

    @TempDir
    Path home;

    @Test
    void itLeadsFromATreeToAFixedBug() throws IOException {
        String printed = null;
        List<Integer> exits = new ArrayList<>();
        for (String line : Files.readAllLines(ROOT.resolve("docs/walk-through.md"))) {
            if (line.startsWith("$ ")) {
                Cli typed = Shell.run("cd \"$2\" && export HOME=$1 && " + line.substring(2), home, ROOT);
                printed = typed.expectExit(line.contains("--fail-fast") ? 1 : 0).out();
                exits.add(typed.exit());
            } else if (line.startsWith("```")) {
                printed = null;
            } else if (printed != null && !line.equals("...")) {
                assertThat(printed).containsIgnoringWhitespaces(line);
            }
        }
        assertThat(exits).contains(1).endsWith(0);
    }
}
