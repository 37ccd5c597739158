package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Shell;
import tandem.difftest.testing.Stubs;
import tandem.difftest.testing.Tags;

/** ci/fuzz-on-slurm with two shards, and an sbatch that runs the tasks in TASKS here and always reports success. */
@Tag(Tags.QEMU)
class SlurmScriptsTest {
    private static final String SBATCH = """
            shift 3
            for task in $TASKS; do SLURM_ARRAY_TASK_ID=$task bash "$@"; done
            exit 0""";

    @TempDir
    Path top;

    @BeforeEach
    void layOut() throws IOException {
        Stubs.write(top.resolve("tools/sbatch"), SBATCH);
        Shell.run("mkdir \"$1/ci\" && cp ../ci/fuzz-* \"$1/ci\"", top).expectExit(0);
    }

    private Cli fuzz(String tasks, String flags) {
        return Shell.run("TASKS=$2 PATH=$1/tools:$PATH \"$1/ci/fuzz-on-slurm\" 2 \"$1/my run\" $3", top, tasks, flags);
    }

    private void secondShardDoes(String command) throws IOException {
        Stubs.write(top.resolve("tandem"), "[ \"$3\" = 2/2 ] || exit 0\n" + command);
    }

    @ParameterizedTest
    @ValueSource(strings = {"echo 'Error occurred during initialization of VM'; exit 1", "exit 3", "kill -9 $$"})
    void aShardThatGaveNoVerdictIsUndecided(String failure) throws IOException {
        secondShardDoes(failure);
        assertThat(fuzz("1 2", "").expectExit(3).err()).contains("did not finish: 2;");

        Cli job = Shell.run("SLURM_ARRAY_TASK_ID=2 bash \"$1/ci/fuzz-shard.sbatch\" \"$1\" 2 \"$1/my run\"", top);
        assertThat(job.exit()).isGreaterThan(1);
    }

    @Test
    void anEarlierRunDoesNotStandInForATaskThatNeverStarted() throws IOException {
        secondShardDoes("exit 0");
        fuzz("1 2", "").expectExit(0);
        assertThat(fuzz("", "").expectExit(3).err()).contains("did not finish: 1 2;");
        assertThat(fuzz("1 2", "--build").expectExit(2).err()).contains("run make first");
    }

    @ParameterizedTest
    @ValueSource(strings = {"FAIL: 1 divergence", "{\n  \"verdict\" : \"fail\""})
    void aFindingFailsEvenWithNothingToMerge(String report) throws IOException {
        secondShardDoes("echo '" + report + "'; exit 1");
        assertThat(fuzz("2", "").expectExit(1).err()).contains("have findings: 2", "did not finish: 1;");
    }

    @Test
    void aRealCampaignPassesOnlyOnceBothShardsHaveRun() throws IOException {
        Stubs.write(
                top.resolve("tandem"),
                "[ $1 = --version ] || exec '%s/bin/java' -XX:TieredStopAtLevel=1 -cp '%s' %s \"$@\""
                        .formatted(
                                System.getProperty("java.home"),
                                System.getProperty("java.class.path"),
                                Main.class.getName()));
        String flags = "--programs 2 --lockstep none --memory " + Qemus.SMALL_MEMORY + " --qemu " + Qemus.any();

        assertThat(fuzz("1", flags).expectExit(3).out())
                .contains("UNDECIDED", "lacks shard 2")
                .doesNotContain("PASS");
        assertThat(fuzz("1 2", flags).expectExit(0).out()).contains("PASS").doesNotContain("lacks");
    }
}
