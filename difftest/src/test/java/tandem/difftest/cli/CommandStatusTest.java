package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.PatchedKernel;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** How each command ended, and what {@code --check-status} makes of that. */
class CommandStatusTest {
    private static Cli run(Object... flags) {
        return Cli.run(Stream.concat(Stream.of("run", "--memory", Qemus.SMALL_MEMORY), Stream.of(flags))
                .toArray());
    }

    @Tag(Tags.QUICK)
    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void eachCommandHasItsStatus(int harts) {
        Map<String, String> expected = new LinkedHashMap<>();
        expected.put("echo hi", "exited 0");
        expected.put("cat nothing", "exited 1");
        expected.put("nosuch", "not_started 127");
        expected.put("cat nothing; echo hi", "exited 1");
        expected.put("cat nothing | wc", "exited 1");
        expected.put("ls | grep cat | wc", "exited 0");
        expected.put("cd nowhere", "exited 1");
        expected.put("cd /", "exited 0");
        expected.put("echo echo hi > script; sh < script", "exited 0");
        expected.put("sleep 1000 &", "unfinished null");
        Stream<Object> commands = expected.keySet().stream().flatMap(command -> Stream.of("--cmd", command));

        JsonNode json = run(Stream.concat(Stream.of("--json", "--harts", harts), commands)
                        .toArray())
                .expectExit(0)
                .json();

        assertThat(json.get("commands")
                        .valueStream()
                        .map(each -> Map.entry(
                                each.get("command").asText(), each.get("ended").asText() + " " + each.get("status"))))
                .containsExactlyElementsOf(expected.entrySet());
        assertThat(json.get("verdict").asText()).isEqualTo("pass");
    }

    @Test
    void aCommandThatTheKernelKillsHasFailed(@TempDir Path folder) throws IOException {
        byte[] kernel = PatchedKernel.with("sys_mkdir", "addi a0, zero, -1; jal ra, process_exit");
        Path tree = PatchedKernel.tree(folder, kernel, "");

        JsonNode json = run("--xv6", tree, "--cmd", "mkdir a; echo after", "--cmd", "echo hi", "--json")
                .json();

        assertThat(json.get("commands").findValuesAsText("ended")).containsExactly("killed", "exited");
    }

    @Test
    void aFailedCommandIsNotCalledAPassButKeepsItsExitCode() {
        String report = run("--cmd", "cowtest").expectExit(0).err();

        assertThat(report)
                .startsWith("FINISHED: 'cowtest' exited with status 1")
                .contains("--check-status")
                .doesNotContain("PASS");
    }

    @Tag(Tags.QEMU)
    @ParameterizedTest
    @CsvSource({
        "run, echo hi, 0, pass",
        "run, cat nothing, 1, fail",
        "run, sleep 1000 &, 3, undecided",
        "diff, echo hi, 0, pass",
        "diff, nosuch, 1, fail"
    })
    void withCheckStatusTheCommandsDecide(String command, String line, int exit, String verdict) {
        Cli result = Cli.run(command, "--memory", Qemus.SMALL_MEMORY, "--cmd", line, "--check-status", "--json");

        assertThat(result.expectExit(exit).json().get("verdict").asText()).isEqualTo(verdict);
    }

    @Test
    void withoutACommandThereIsNoStatusToCheck() {
        assertThat(run("--check-status", "--json").expectExit(2).err()).contains("there are none");
    }

    @Test
    void aKernelThatPowersOffBeforeACommandIsUndecided(@TempDir Path folder) throws IOException {
        Path tree = PatchedKernel.tree(folder, PatchedKernel.with("uart_init", PatchedKernel.POWER_OFF), "");

        assertThat(run("--xv6", tree, "--cmd", "ls").expectExit(3).err()).contains("before the command 'ls' was typed");
    }
}
