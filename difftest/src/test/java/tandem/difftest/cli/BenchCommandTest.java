package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** That the benchmarks run. What they find is no test's business. */
@Tag(Tags.QEMU)
class BenchCommandTest {
    @Test
    void eachPairGivesARowWithItsRatio() {
        JsonNode rows = Cli.run(
                        "bench",
                        "--only",
                        "run",
                        "--only",
                        "lockstep",
                        "--cmd",
                        "echo hi",
                        "--repeat",
                        1,
                        "--memory",
                        Qemus.SMALL_MEMORY,
                        "--json")
                .expectExit(0)
                .json()
                .get("rows");
        assertThat(rows.findValuesAsText("beside"))
                .contains("plain QEMU", "QEMU with the plugin, read by nobody", "QEMU writing its -d cpu log", "diff");
        assertThat(rows)
                .allMatch(row -> row.get("ratio").asDouble() > 0
                        && row.get("ratio").asDouble()
                                == row.get("value").asDouble()
                                        / row.get("beside_value").asDouble());
    }

    @Test
    void theWorkloadsRunOnTheBundledKernel() {
        assertThat(Cli.run("bench", "--only", "run", "--workload", "forks", "--repeat", 1)
                        .expectExit(0)
                        .out())
                .contains("run of forks");
        assertThat(Cli.run("bench", "--workload", "rest").expectExit(2).err()).contains("boot, faults, forks");
    }
}
