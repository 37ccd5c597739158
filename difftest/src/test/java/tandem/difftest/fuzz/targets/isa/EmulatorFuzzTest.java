package tandem.difftest.fuzz.targets.isa;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Tiny;
import tandem.difftest.testing.Toolchain;

/** {@code fuzz --target isa --log-command}, on the example emulator. It needs no QEMU. */
class EmulatorFuzzTest {
    @TempDir
    Path folder;

    private Cli fuzz(String command, int programs, Object... flags) {
        return Tiny.run(Stream.concat(
                        Stream.of(
                                "fuzz",
                                "--target",
                                "isa",
                                "--log-command",
                                command,
                                "--programs",
                                programs,
                                "--out",
                                folder.resolve("out")),
                        Stream.of(flags))
                .toArray());
    }

    @Test
    void aCorrectEmulatorPasses() throws IOException {
        String command = Tiny.build(folder).command(true);

        assertThat(fuzz(command, 100).expectExit(0).out())
                .contains("multiplication and division", "exceptions")
                .doesNotContain("paging");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void oneCampaignListsEachBugWithFilesThatShowIt(boolean usesHeader) throws IOException {
        String command = Tiny.build(
                        folder,
                        "case 3: return high;",
                        "case 3: return high + (a > b);",
                        "mepc = step->pc;",
                        "mepc = step->pc + 4 * (cause == BREAKPOINT);")
                .command(usesHeader);

        JsonNode findings = fuzz(command, 60, "--json").expectExit(1).json().get("findings");

        assertThat(findings.findValuesAsText("rule"))
                .hasSize(2)
                .anyMatch(rule -> rule.contains("mulhu"))
                .anyMatch(rule -> rule.contains("epc"));
        for (JsonNode finding : findings) {
            String elf = finding.get("case").asText();
            Shell.run(
                            "$1objcopy -O binary \"$2\" \"$2.flat\" && cmp \"$2.flat\" \"$3\"",
                            Toolchain.PREFIX,
                            elf,
                            finding.get("image").asText())
                    .expectExit(0);
            Tiny.run("check", "--kernel", elf, "--log-command", command).expectExit(1);
            assertThat(finding.get("operations").asInt()).isLessThanOrEqualTo(2);
        }
        assertThat(folder.resolve("out/report.html"))
                .content()
                .contains("mulhu")
                .doesNotContain("no line was found", "Coverage");
        Path cases = folder.resolve("out/findings");
        Cli.run("fuzz", "replay", cases, "--log-command", command).expectExit(1);
        Cli.run("fuzz", "replay", cases, "--log-command", Tiny.build(folder).command(usesHeader))
                .expectExit(0);
    }

    @ParameterizedTest
    @CsvSource({"abort(), stopped at mulhsu", "pause(), hung at mulhsu"})
    void aCrashAndAHangAreFindings(String statement, String title) throws IOException {
        Tiny tiny = Tiny.build(folder, "case 2: return high -", "case 2: " + statement + "; return high -");

        assertThat(fuzz(tiny.command(true), 16, "--fail-fast", "--time", "12s")
                        .expectExit(1)
                        .out())
                .contains(title, "wrong: mulhsu");
    }

    @Test
    void aCommandThatRunsNothingIsRefused() {
        assertThat(fuzz("true {kernel}", 200).expectExit(2).err()).contains("no commit log");
        assertThat(fuzz("true", 200).expectExit(2).err()).contains("{kernel}", "{image}");
    }
}
