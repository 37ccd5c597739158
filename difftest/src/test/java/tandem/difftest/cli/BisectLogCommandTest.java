package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tags;

/** The history of another emulator. Each commit is a script that prints the log of a program of five instructions. */
@Tag(Tags.GIT)
class BisectLogCommandTest {
    private static final String PROGRAM =
            "addi a0, zero, 7; lui t0, 0x100; lui t1, 5; addi t1, t1, 0x555; sw t1, 0(t0); idle: jal zero, idle";

    private static final String FIRST_LINE =
            "echo 'core   0: 3 0x0000000080000000 (0x00700513) x10 0x0000000000000007'\n";

    private static final String CORRECT = FIRST_LINE + """
            echo 'core   0: 3 0x0000000080000004 (0x001002b7) x5  0x0000000000100000'
            echo 'core   0: 3 0x0000000080000008 (0x00005337) x6  0x0000000000005000'
            echo 'core   0: 3 0x000000008000000c (0x55530313) x6  0x0000000000005555'
            echo 'core   0: 3 0x0000000080000010 (0x0062a023) mem 0x0000000000100000 0x00005555'
            """;

    private static final String DOES_NOT_BUILD = "echo 'emu.c: error' >&2; exit 2\n";

    @TempDir
    Path folder;

    private final List<String> ids = new ArrayList<>();

    private Cli bisect(List<String> commits, Object... flags) throws IOException {
        Path repository = Files.createDirectory(folder.resolve("emulator"));
        for (String script : commits) {
            Files.writeString(repository.resolve("emulate"), script);
            ids.add(Shell.run("""
                    cd "$1" && git init -q && git add . &&
                    git -c user.name=test -c user.email=test@example.invalid commit -q --allow-empty -m step &&
                    git rev-parse HEAD
                    """, repository).expectExit(0).out().strip());
        }
        Path program = Files.write(
                folder.resolve("program"), BareMetal.raw(PROGRAM).kernel().bytes());
        Stream<Object> usual = Stream.of(
                "bisect",
                "--repo",
                repository,
                "--good",
                ids.get(0),
                "--bad",
                "HEAD",
                "--kernel",
                program,
                "--memory",
                "4M",
                "--log-command",
                "sh emulate");
        return Cli.run(Stream.concat(usual, Stream.of(flags)).toArray());
    }

    static Stream<Arguments> faults() {
        return Stream.of(
                Arguments.of(CORRECT.replace("0007'", "0006'"), "a0 differs at instruction 0"),
                Arguments.of(FIRST_LINE, "the log ends before the program writes to the test finisher"),
                Arguments.of(FIRST_LINE + "echo 'bad opcode' >&2; exit 1", "bad opcode"),
                Arguments.of(FIRST_LINE + "kill -TERM $$", "killed by signal 15"),
                Arguments.of("kill -TERM $$", "killed by signal 15"),
                Arguments.of("exit 0", "exited with status 0"),
                Arguments.of(CORRECT + "exit 1", "The log matches as far as it goes"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("faults")
    void aCommitThatDivergesQuitsOrCrashesIsNamedWithItsFault(String faulty, String report) throws IOException {
        Cli result = bisect(List.of(CORRECT, DOES_NOT_BUILD, CORRECT, faulty, faulty));

        assertThat(result.expectExit(1).out()).startsWith("FAIL").contains(ids.get(3), report);
    }

    @Test
    void theDivergenceIsThatOfTheNamedCommitAndNotOfALaterOne() throws IOException {
        List<String> commits = List.of(CORRECT, CORRECT.replace("0007'", "0006'"), CORRECT.replace("0007'", "0005'"));

        JsonNode json = bisect(commits, "--json").expectExit(1).json();

        assertThat(json.get("commit").asText()).isEqualTo(ids.get(1));
        assertThat(json.at("/divergence/reference").asText()).isEqualTo("0x6");
    }

    @Test
    void aCommitThatFailsWithoutALogIsTakenNotToBuild() throws IOException {
        Cli result = bisect(List.of(CORRECT, DOES_NOT_BUILD, FIRST_LINE));

        assertThat(result.expectExit(3).out()).contains("is one of", ids.get(1), ids.get(2));
    }

    @Test
    void afterABuildOfItsOwnEveryFailureIsTheEmulators() throws IOException {
        List<String> commits = List.of(CORRECT, "# mistake", CORRECT, "exit 1", "exit 1");

        Cli result = bisect(commits, "--build-command", "! grep mistake emulate");

        assertThat(result.expectExit(1).out()).contains(ids.get(3), "exited with status 1");
    }

    @Test
    void withUntilTheEmulatorNeedNotExit() throws IOException {
        Cli result = bisect(List.of(FIRST_LINE + "sleep 600", FIRST_LINE + "sleep 600", "exit 0"), "--until", 1);

        assertThat(result.expectExit(1).out()).contains(ids.get(2));
    }

    @Test
    void aGoodCommitThatStopsShortIsRefused() throws IOException {
        Cli result = bisect(List.of(FIRST_LINE, "exit 0"));

        assertThat(result.expectExit(2).err()).contains("fails the check of its log too", "give --until 1");
    }
}
