package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.io.Text;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

@Tag(Tags.QEMU)
class DiffCommandTest {
    @TempDir
    Path folder;

    private static Cli diff(String qemu, Object... flags) {
        return Cli.run(Stream.concat(Stream.of("diff", "--qemu", qemu, "--timeout", "4m"), Arrays.stream(flags))
                .toArray());
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    @Tag(Tags.QUICK)
    void echoPassesThroughALazyPageFault(String qemu) {
        JsonNode json = diff(qemu, "--cmd", "echo hi", "--json").expectExit(0).json();
        assertThat(json.get("verdict").asText()).isEqualTo("pass");
        assertThat(json.get("console").asText()).endsWith("$ echo hi\nhi\n$ ");
        assertThat(json.at("/traps/store_page_fault").asLong()).isPositive();
        assertThat(json.at("/compared/ptes").asLong())
                .as("three at the fault and three at the retry")
                .isGreaterThanOrEqualTo(6);
        assertThat(json.get("instructions").asLong()).isBetween(100_000L, 20_000_000L);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void eightHartsTakeTurnsAsQemuSays(String qemu) {
        JsonNode json = diff(qemu, "--harts", 8, "--cmd", "ls | wc", "--json")
                .expectExit(0)
                .json();
        assertThat(json.at("/inputs/hart_switch").asLong()).isGreaterThan(8);
    }

    /** Between them, the runs cover both suites, both hart counts and every QEMU. */
    @ParameterizedTest
    @CsvSource({"lazytests, 1, 0", "lazytests, 3, 2", "usertests -q, 1, 1", "usertests -q, 3, 0"})
    void theBundledSuitesPassInLockstep(String suite, int harts, int qemu) {
        String program = Qemus.withPlugins().get(qemu % Qemus.withPlugins().size());
        Cli result = diff(program, "--harts", harts, "--memory", "32M", "--cmd", suite)
                .expectExit(0);
        assertThat(result.out()).contains("ALL TESTS PASSED");
    }

    @Test
    void theInterpreterCanBeChosen() {
        diff(Qemus.any(), "--engine", "interpreter", "--harts", 2, "--cmd", "echo hi")
                .expectExit(0);
    }

    @Test
    void withoutAFaultHandlerBothSidesPanicAlike() {
        JsonNode json = diff(Qemus.any(), "--variant", "no-handler", "--cmd", "echo hi", "--json")
                .expectExit(4)
                .json();
        assertThat(json.get("console").asText())
                .containsSubsequence(
                        "usertrap(): unexpected scause 0x000000000000000f pid=3",
                        "sepc=",
                        "stval=",
                        "panic: uvmunmap: not mapped");
        assertThat(json.at("/panic/message").asText()).isEqualTo("uvmunmap: not mapped");
        assertThat(json.at("/panic/backtrace").findValuesAsText("symbol"))
                .anyMatch(symbol -> symbol.startsWith("process_exit"));
    }

    @ParameterizedTest
    @CsvSource({
        "result, register",
        "store, memory",
        "csr, csr",
        "cause, trap",
        "pte, pte",
        "device, device",
        "output, device",
        "disk, device",
        "interrupt, trap"
    })
    void eachPlantedFaultIsCaught(String fault, String kind) {
        JsonNode json = diff(Qemus.any(), "--cmd", "echo hi > f", "--inject", fault + "@150000", "--json")
                .expectExit(1)
                .json();
        assertThat(json.at("/divergence/kind").asText()).isEqualTo(kind);
        long index = json.at("/divergence/index").asLong();
        assertThat(index).isGreaterThanOrEqualTo(150_000);
        assertThat(json.at("/notes/0").asText()).contains("planted at instruction " + Text.count(index));
    }

    @Test
    @Tag(Tags.QUICK)
    void theReportHasAllThatAReaderNeeds() {
        String report = diff(Qemus.any(), "--cmd", "echo hi", "--inject", "store@300000")
                .expectExit(1)
                .out();
        assertThat(report)
                .containsPattern("FAIL: stored value differs at instruction 300,\\d+, on hart 0 in \\w+ mode, at 0x")
                .contains(
                        "QEMU       0x",
                        "Tandem     0x",
                        "differing  bit 0",
                        "Recent traps",
                        "level 0",
                        "| init: starting sh");
        assertThat(report.lines().filter(line -> line.matches("  [ >] [\\d,]+ +hart 0 +0x.*")))
                .hasSize(16);
    }

    @Test
    void aFaultThatNeverStrikesIsNoPass() {
        assertThat(diff(Qemus.any(), "--inject", "result@99999999999")
                        .expectExit(3)
                        .out())
                .contains("had a chance");
    }

    @Test
    void aMissingQemuIsUndecided() {
        Cli result = diff(folder.resolve("nothing").toString(), "--json").expectExit(3);
        assertThat(result.err()).contains("cannot run QEMU", "nothing");
        assertThat(result.json().get("verdict").asText()).isEqualTo("undecided");
    }

    @Test
    void aQemuThatRefusesToStartIsQuoted() throws IOException {
        Path fake = Files.writeString(folder.resolve("qemu"), """
                #!/bin/sh
                [ "$1" = --version ] && echo 'QEMU emulator version 7.2.0' && exit
                echo 'no such machine' >&2; exit 1
                """);
        assertThat(fake.toFile().setExecutable(true)).isTrue();
        assertThat(diff(fake.toString()).expectExit(3).err()).contains("no such machine");
    }

    @Test
    void theTimeLimitEndsARun() throws IOException {
        byte[] counting =
                BareMetal.raw("loop: addi a0, a0, 1; jal zero, loop").kernel().bytes();
        Path kernel = Files.write(folder.resolve("kernel"), counting);
        Cli result = Cli.run("diff", "--qemu", Qemus.any(), "--kernel", kernel, "--timeout", "2s")
                .expectExit(3);
        assertThat(result.out()).contains("time limit");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void aLongSleepIsNoHangButWaitingForInputIs(int harts) {
        Cli result = diff(Qemus.any(), "--harts", harts, "--cmd", "sleep 600", "--cmd", "echo awake", "--cmd", "cat");
        assertThat(result.expectExit(3).out()).contains("\nawake\n", "waits for input", "<scheduler_run+");
    }

    @Test
    void theDoctorFindsThisHostHealthy() {
        assertThat(Cli.run("doctor", "--qemu", Qemus.any()).expectExit(0).out())
                .contains("caught at instruction 100,0");
        assertThat(Cli.run("doctor", "--qemu", "/bin/true").expectExit(3).out()).contains("is not QEMU");
    }
}
