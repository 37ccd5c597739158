package tandem.difftest.fuzz.targets.memory;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.fuzz.targets.memory.finding.CaseFile;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

@Tag(Tags.QEMU)
class CaseFileTest {
    private static final String CASE = """
            {
              "version": 1,
              "program": [
                {"op": "sbrk", "by": "0x2000"},
                {"op": "read-file", "at": "heap + 0xff8", "size": 16}
              ]
            }
            """;
    private static final Program PROGRAM =
            Program.of(Operation.sbrk(0x2000), Operation.of(OperationKind.READ_FILE, Address.heap(0xff8), 16));

    @TempDir
    Path folder;

    private Path save(String text, Charset charset) throws IOException {
        return Files.writeString(folder.resolve("case.json"), text, charset);
    }

    static Stream<String> spellings() {
        return Stream.of(
                CASE,
                "\uFEFF" + CASE,
                CASE.replace("\n", "\r\n"),
                CASE.replace("16}", "16.0}"),
                CASE.replace("heap + 0xff8", "HEAP+0XFF8"),
                CASE.replace("\"0x2000\"", "8192").replace("16}", "\"0x10\"}, // the last"));
    }

    @ParameterizedTest
    @MethodSource("spellings")
    void aCaseReadsTheSameHoweverItWasSaved(String text) throws IOException {
        assertThat(CaseFile.read(save(text, StandardCharsets.UTF_8))).isEqualTo(PROGRAM);
        assertThat(CaseFile.read(save(text, StandardCharsets.UTF_16LE))).isEqualTo(PROGRAM);
    }

    @Test
    void aSummaryInALegacyCodePageDoesNoHarm() throws IOException {
        String text = CASE.replace("1,", "1, \"summary\": \"caf\u00e9\",");
        assertThat(CaseFile.read(save(text, StandardCharsets.ISO_8859_1))).isEqualTo(PROGRAM);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "\"version\": 1,  |                  | needs a \"version\"",
                "\"version\": 1   | \"version\": 7   | has version 7",
                "]                |                  | not valid JSON at line 7",
                "read-file        | peek             | program[1].op is 'peek'",
                "heap + 0xff8     | heap + ff8       | program[1].at is \"heap + ff8\"",
                "16               | 99999            | program[1].size is 99999",
                "16               | 1.5              | program[1].size is 1.5",
                "0x2000           | 0x100000000      | program[0].by must be a number that fits 32 bits",
                "\"by\"           | \"at\"           | program[0] lacks the field 'by'",
                "\"size\"         | \"x\": 0, \"size\" | program[1] has the field 'x'",
                "\"program\"      | \"programme\"    | program must be a list",
            })
    void aMalformedCaseIsRefusedWithItsCause(String old, String other, String cause) throws IOException {
        Path file = save(CASE.replace(old, Objects.toString(other, "")), StandardCharsets.UTF_8);

        assertThat(Cli.run("fuzz", "replay", file).expectExit(2).err()).contains(file.toString(), cause);
    }

    @Test
    void aCaseOfADivergenceIsReplayedInLockstep() throws IOException {
        Path file = save(CASE.replace("1,", "1, \"kind\": \"divergence\","), StandardCharsets.UTF_8);

        assertThat(Cli.run("fuzz", "replay", file, "--qemu", Qemus.any())
                        .expectExit(0)
                        .out())
                .contains("ran in lockstep");
    }

    @Test
    void aReplayFailsOnTheKernelWithTheBugAndPassesOnTheOneWithout() throws IOException {
        Path file = save(CASE, StandardCharsets.UTF_8);

        assertThat(Cli.run("fuzz", "replay", file, "--variant", "bug-span", "--qemu", Qemus.any())
                        .expectExit(1)
                        .out())
                .contains("should return 16, but returned 8", "confirmed on plain QEMU");
        Cli.run("fuzz", "replay", file, "--lockstep", "--qemu", Qemus.any()).expectExit(0);
    }
}
