package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.io.ChildProcess;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.testing.Toolchain;

/** Programs built as users build them, with the cross compiler, and run with no disk. */
@Tag(Tags.QEMU)
class BareMetalTest {
    private static final String FLOATS = """
            li t0, 0x2000; csrs mstatus, t0; li a0, 1; li a1, 3
            fcvt.d.l fa0, a0; fcvt.d.l fa1, a1; fdiv.d fa2, fa0, fa1; fmv.x.d a2, fa2; csrr a3, fcsr; csrw mscratch, a3
            """;

    @TempDir
    Path folder;

    private Path build(String body) throws IOException {
        Path source = Files.writeString(
                folder.resolve("program.S"),
                ".globl _start; _start:\n" + body + "\n1: j 1b\n.data; .balign 8; .globl tohost; tohost: .dword 0\n");
        Path program = folder.resolve("program");
        ChildProcess.output(
                List.of(
                        Toolchain.GCC,
                        "-march=rv64gc",
                        "-mabi=lp64d",
                        "-nostdlib",
                        "-static",
                        "-no-pie",
                        "-fno-pie",
                        "-Wl,-N,-Ttext=0x80000000,--build-id=none",
                        "-o",
                        program.toString(),
                        source.toString()),
                Duration.ofMinutes(1));
        return program;
    }

    private static String toHost(long value) {
        return "la t0, tohost; li t1, " + value + "; sd t1, 0(t0)";
    }

    private static String toFinisher(long value) {
        return "li a0, 0x100000; li a1, " + value + "; sw a1, 0(a0)";
    }

    private List<JsonNode> runAndDiff(String qemu, String body, int exit) throws IOException {
        Path program = build(body);
        return List.of(
                Cli.run("run", "--kernel", program, "--memory", Qemus.SMALL_MEMORY, "--json")
                        .expectExit(exit)
                        .json(),
                Cli.run("diff", "--kernel", program, "--memory", Qemus.SMALL_MEMORY, "--qemu", qemu, "--json")
                        .expectExit(exit)
                        .json());
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH_PATH)
    void aProgramEndsAtItsVeryReport(String qemu) throws IOException {
        for (String report : List.of(toHost(1), toFinisher(0x5555))) {
            List<JsonNode> results = runAndDiff(qemu, FLOATS + report, 0);
            assertThat(results.get(1).get("instructions"))
                    .isEqualTo(results.get(0).get("instructions"));
            assertThat(results.get(1).at("/compared/ram_checkpoints").asInt()).isEqualTo(2);
        }
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void aFailureGivesItsTestsNumber(String qemu) throws IOException {
        for (String report : List.of(toHost(2 * 21 + 1), toFinisher((21 << 16) | 0x3333))) {
            assertThat(runAndDiff(qemu, report, 1))
                    .allMatch(json -> json.get("failed_test").asInt() == 21);
        }
    }

    @ParameterizedTest
    @MethodSource(Qemus.ALL)
    void aReportEndsARunThroughTheLogAlthoughItEndsQemu(String qemu) throws IOException {
        Object[] diff = {"diff", "--source", "log", "--kernel", build(toFinisher(0x5555)), "--qemu", qemu, "--json"};
        Cli.run(diff).expectExit(0);
        build(toFinisher((21 << 16) | 0x3333));
        assertThat(Cli.run(diff).expectExit(1).json().get("failed_test").asInt())
                .isEqualTo(21);
        // A reset ends QEMU too, and reports nothing.
        build(toFinisher(0x7777));
        assertThat(Cli.run(diff).expectExit(3).json().get("reason").asText()).contains("ended in mid-run");
    }

    @Test
    void aRequestForTheHostIsUndecided() throws IOException {
        assertThat(runAndDiff(Qemus.any(), toHost(0x0101_0000_0000_0041L), 3))
                .allMatch(json -> json.get("reason").asText().contains("print through the UART"));
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void whatOnlyQemuHasIsNamed(String qemu) throws IOException {
        assertThat(runAndDiff(qemu, ".word 0x62000073\n" + toHost(1), 3))
                .allMatch(json -> json.get("reason").asText().contains("unsupported: Tandem lacks hfence.gvma (H)"));
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void floatingPointIsComparedAndRecorded(String qemu) throws IOException {
        Path program = build(FLOATS + toHost(1));
        int division = 12;
        assertThat(Cli.run("diff", "--kernel", program, "--qemu", qemu, "--inject", "result@" + division, "--json")
                        .expectExit(1)
                        .json()
                        .at("/divergence/field")
                        .asText())
                .isEqualTo("fa2");
        for (String detail : List.of("0..1", "all")) {
            Path recording = folder.resolve("floats.tandem");
            Cli.run(
                            "diff",
                            "--kernel",
                            program,
                            "--memory",
                            Qemus.SMALL_MEMORY,
                            "--qemu",
                            qemu,
                            "--record",
                            recording,
                            "--detail",
                            detail)
                    .expectExit(0);
            Cli.run("check", recording).expectExit(0);
            Cli.run("check", recording, "--inject", "result@" + division).expectExit(1);
        }
    }
}
