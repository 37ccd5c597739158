package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.PatchedKernel;

/** Trees whose Makefile asks QEMU for more than Tandem gives by default, or at all. */
class WantedMachineTest {
    private static final String NET_LAB = """
            LAB = net
            QEMUOPTS = -machine virt -m 16M -smp 3 -device virtio-blk-device,drive=x0
            ifeq ($(LAB),net)
            QEMUOPTS += -netdev user,id=net0 -device e1000,netdev=net0,bus=pcie.0
            endif
            qemu:
            \t$(QEMU) $(QEMUOPTS)
            """;

    private static final String LOOKS_FOR_ITS_CARD = "lui t0, 0x30000; lw t0, 0(t0); " + PatchedKernel.PANIC;

    @TempDir
    Path folder;

    private Path tree(String function, String assembly, String makefile) throws IOException {
        return PatchedKernel.tree(folder, PatchedKernel.with(function, assembly), makefile);
    }

    @ParameterizedTest
    @ValueSource(strings = {"run --cmd ls", "grade", "grade --only usertests"})
    void aKernelThatLooksForAMissingDeviceIsUndecided(String command) throws IOException {
        Path tree = tree("uart_init", LOOKS_FOR_ITS_CARD, NET_LAB);

        Cli result = Cli.run(Stream.concat(Stream.of(command.split(" ")), Stream.of("--xv6", tree, "--json"))
                .toArray());

        JsonNode json = result.expectExit(3).json();
        assertThat(
                        json.has("checks")
                                ? json.at("/checks/0/summary").asText()
                                : json.get("reason").asText())
                .contains("the Makefile asks for the device e1000, which Tandem lacks");
    }

    @Test
    void theSameKernelPanicsIfItsMakefileAsksForNoSuchDevice() throws IOException {
        Path tree = tree("uart_init", LOOKS_FOR_ITS_CARD, NET_LAB.replace("LAB = net", "LAB = lazy"));

        assertThat(Cli.run("run", "--xv6", tree, "--cmd", "ls").expectExit(4).err())
                .doesNotContain("Tandem lacks");
    }

    @Test
    void aKernelThatNeverUsesTheDeviceRunsAndItsPanicsAreItsOwn() throws IOException {
        Path tree = tree("sys_mkdir", PatchedKernel.PANIC, NET_LAB);

        assertThat(Cli.run("run", "--xv6", tree, "--cmd", "ls").expectExit(0).err())
                .contains("may not run here", "e1000");
        Cli.run("run", "--xv6", tree, "--cmd", "mkdir a").expectExit(4);
    }

    @Test
    void aHangOnOneHartNamesTheHartsThatTheMakefileAsksFor() throws IOException {
        Path tree = tree("sys_mkdir", PatchedKernel.SPIN, "CPUS := 4\nQEMUOPTS = -m 16M -smp $(CPUS)\n");

        Cli result = Cli.run("run", "--xv6", tree, "--cmd", "mkdir a").expectExit(3);

        assertThat(result.err())
                .containsSubsequence(
                        "add --harts 4", "the kernel hangs", "This run has 1 hart, and the Makefile asks for 4");
        assertThat(Cli.run("run", "--xv6", tree, "--cmd", "ls", "--harts", 4)
                        .expectExit(0)
                        .err())
                .doesNotContain("--harts");
    }

    @Test
    void aScheduleOnOneHartIsPointedOut() {
        assertThat(Cli.run("run", "--schedule", 7, "--cmd", "ls").expectExit(0).err())
                .contains("With one hart, --schedule");
        assertThat(Cli.run("run", "--schedule", 7, "--harts", 2, "--cmd", "ls")
                        .expectExit(0)
                        .err())
                .doesNotContain("one hart");
    }
}
