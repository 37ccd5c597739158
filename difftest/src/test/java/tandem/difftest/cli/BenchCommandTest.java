package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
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
    void theInterpreterIsSetBesideQemuAndAnotherBuild(@TempDir Path folder) throws IOException {
        Path other = Files.writeString(folder.resolve("tandem"), "#!/bin/sh\necho '{\"verdict\": \"pass\"}'\n");
        assertThat(other.toFile().setExecutable(true)).isTrue();
        assertThat(Cli.run("bench", "--only", "interpreter", "--workload", "boot", "--repeat", 1, "--beside", other)
                        .expectExit(0)
                        .out())
                .contains("interpreter on boot", "plain QEMU", "that of " + other);
        assertThat(Cli.run("bench", "--beside", folder.resolve("missing"))
                        .expectExit(2)
                        .err())
                .contains("another build");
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
