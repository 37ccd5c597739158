package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;

/** Types each guide's commands with an installed Tandem, and looks for the lines that the guide shows after each. */
@Tag(Tags.QEMU)
class GuidesIT {
    private static final Path ROOT = Path.of("..").toAbsolutePath().normalize();

    @TempDir
    Path home;

    @ParameterizedTest
    @ValueSource(strings = {"walk-through.md", "course-staff.md", "your-emulator.md"})
    void itsCommandsDoWhatItShows(String guide) throws IOException {
        Shell.run("""
                mkdir -p "$1/tandem/ci" "$1/prefix" && tar -xzf "$3" --strip-components=1 -C "$1/prefix" &&
                cp -R "$2/xv6" "$1/tandem" && cp -R "$2/ci/example" "$1/tandem/ci"
                """, home, ROOT, System.getProperty("tandem.archive")).expectExit(0);
        List<MatchResult> steps = Pattern.compile("(?m)^\\$ (.*)\n((?:(?!\\$ |```).*\n)*)")
                .matcher(Files.readString(ROOT.resolve("docs").resolve(guide)))
                .results()
                .toList();

        assertThat(steps).hasSizeGreaterThan(3);
        for (MatchResult step : steps) {
            boolean fails = step.group(2).contains("FAIL") || step.group(2).contains("error: ");
            String printed = Shell.run("cd \"$1\" && export HOME=$1 PATH=$1/prefix/bin:$PATH && " + step.group(1), home)
                    .expectExit(fails ? 1 : 0)
                    .out();
            step.group(2)
                    .lines()
                    .filter(line -> !line.isBlank() && !line.equals("..."))
                    .forEach(line -> assertThat(printed).containsIgnoringWhitespaces(line));
        }
    }
}
