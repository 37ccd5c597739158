package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.gate.Gate;
import tandem.difftest.gate.LogSetup;
import tandem.difftest.guest.RunControl;
import tandem.difftest.reference.log.LogCommand;
import tandem.difftest.reference.log.Until;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.PatchedKernel;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Sample;
import tandem.difftest.testing.Tags;
import tandem.difftest.trace.verdict.Verdict;

/** How far a commit log must go, and how {@code --until} changes that. */
@Tag(Tags.QEMU)
class LogGoalTest {
    @TempDir
    static Path folder;

    private static Path boot;
    private static Path dead;

    @BeforeAll
    static void writeLogs() throws IOException {
        String log = Cli.run("show", Sample.echo().file(), "--format", "spike")
                .expectExit(0)
                .out();
        boot = Files.writeString(folder.resolve("boot.log"), log);
        dead = Files.writeString(folder.resolve("dead.log"), log.substring(0, log.indexOf('\n') + 1));
    }

    private static Cli check(Path log, Object... flags) {
        return Cli.run(Stream.concat(Stream.of("check", log, "--memory", Qemus.SMALL_MEMORY), Stream.of(flags))
                .toArray());
    }

    @Test
    void anEmulatorThatDiedAfterOneInstructionIsUndecided() {
        Path xml = folder.resolve("dead.xml");

        Cli result = check(dead, "--junit", xml).expectExit(3);

        assertThat(result.out()).startsWith("UNDECIDED").contains("before the shell's first prompt", "give --until 1");
        assertThat(xml).content().contains("errors=\"1\"");
    }

    @Test
    void aNumberOfInstructionsMustBeReached() {
        check(dead, "--until", 1).expectExit(0);
        assertThat(check(dead, "--until", 2).expectExit(3).out()).contains("--until asks for 2");
    }

    @Test
    void withoutUntilTheWholeLogIsReadAndWithItNoMoreThanWasAsked() {
        long whole =
                check(boot, "--json").expectExit(0).json().get("instructions").asLong();
        long toPrompt = check(boot, "--until", "prompt", "--json")
                .expectExit(0)
                .json()
                .get("instructions")
                .asLong();
        long counted = check(boot, "--until", "1,000", "--json")
                .expectExit(0)
                .json()
                .get("instructions")
                .asLong();

        assertThat(counted).isEqualTo(1000);
        assertThat(toPrompt).isBetween(100_000L, whole - 10_000);
    }

    @Test
    void aPipedEmulatorNeedNotExit() {
        LogSetup setup = new LogSetup(
                Optional.empty(),
                Optional.empty(),
                Qemus.SMALL_BOARD,
                Optional.empty(),
                Optional.of(new Until.Prompt()),
                false);
        LogCommand neverEnding = new LogCommand("cat '" + boot + "'; exec sleep 600");

        assertThat(Gate.check(neverEnding, setup, Optional.empty(), RunControl.none())
                        .verdict())
                .isEqualTo(Verdict.PASS);
    }

    @Test
    void aKernelThatPanicsBeforeItsPromptLeavesTheLogUndecided() throws IOException {
        Path tree = PatchedKernel.tree(
                folder.resolve("panics"), PatchedKernel.with("kalloc_init", PatchedKernel.PANIC), "");
        Path recording = folder.resolve("panics.tandem");
        Cli.run("diff", "--qemu", Qemus.any(), "--xv6", tree, "--memory", Qemus.SMALL_MEMORY, "--record", recording)
                .expectExit(4);
        Path log = Files.writeString(
                folder.resolve("panics.log"),
                Cli.run("show", recording, "--format", "spike").out());

        assertThat(check(log, "--xv6", tree).expectExit(3).out())
                .contains("panicked", "before the shell's first prompt");
    }

    @Test
    void misuseIsExplained() {
        assertThat(check(dead, "--until", 0).expectExit(2).err()).contains("neither 'prompt', 'end' nor a number");
        assertThat(check(Sample.echo().file(), "--until", 5).expectExit(2).err())
                .contains("--until is for logs");
    }
}
