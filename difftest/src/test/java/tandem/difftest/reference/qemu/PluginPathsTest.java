package tandem.difftest.reference.qemu;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.io.Text;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Ending;
import tandem.difftest.trace.verdict.Outcome;

/** The plugin's other ways into QEMU, which other tests do not take: the official interface alone, and that of 8.2. */
@Tag(Tags.QEMU)
class PluginPathsTest {
    @TempDir
    Path folder;

    /** Where no QEMU has the register API there is no other way, and the usual one stands in. */
    static List<String> others() {
        List<String> others = Stream.concat(Qemus.officialOnly().stream(), Qemus.internalsOnly().stream())
                .toList();
        return others.isEmpty() ? Qemus.withPlugins() : others;
    }

    @ParameterizedTest
    @MethodSource("others")
    void threeHartsAreRecordedReplayedAndBisected(String qemu) {
        Path recording = folder.resolve("run.tandem");
        JsonNode run = Cli.run(
                        "diff", "--qemu", qemu, "--harts", 3, "--cmd", "ls | wc", "--record", recording, "--json")
                .expectExit(0)
                .json();
        assertThat(run.at("/inputs/hart_switch").asLong()).isGreaterThan(8);
        Cli.run("check", recording).expectExit(0);

        JsonNode found = Cli.run("bisect", recording, "--qemu", qemu, "--inject", "result@500000", "--json")
                .expectExit(1)
                .json();
        long index = found.at("/divergence/index").asLong();
        assertThat(found.get("notes").toString()).contains("planted at instruction " + Text.count(index));
    }

    @ParameterizedTest
    @MethodSource("others")
    void eachPlantedFaultIsCaught(String qemu) {
        List<String> kinds = Stream.of("result", "store", "csr", "cause", "pte")
                .map(fault -> Cli.run(
                                "diff",
                                "--qemu",
                                qemu,
                                "--memory",
                                Qemus.SMALL_MEMORY,
                                "--inject",
                                fault + "@150000",
                                "--json")
                        .expectExit(1)
                        .json()
                        .at("/divergence/kind")
                        .asText())
                .toList();
        assertThat(kinds).containsExactly("register", "memory", "csr", "trap", "pte");
    }

    @ParameterizedTest
    @MethodSource("others")
    void randomProgramsMatch(String qemu) {
        Cli.run("fuzz", "--target", "isa", "--programs", 300, "--jobs", 1, "--qemu", qemu, "--out", folder)
                .expectExit(0);
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH_PATH)
    void aHartThatNeverWaitsSoonLosesItsTurn(String qemu) {
        // Hart 0 counts until hart 1 has run. In one of QEMU's own turns it would pass a million.
        Outcome outcome = BareMetal.diff(qemu, 2, """
                        csrrs t0, mhartid, zero; beq t0, zero, first
                told:   ld t1, 8(s0); beq t1, zero, told; sd t0, 0(s0)
                sleep:  wfi; jal zero, sleep
                first:  sd s0, 8(s0)
                wait:   ld t1, 0(s0); addi t2, t2, 1; beq t1, zero, wait
                """);
        assertThat(outcome.ending()).isEqualTo(new Ending.Finished());
        assertThat(outcome.instructions()).isLessThan(400_000);
    }
}
