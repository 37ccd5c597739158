package tandem.difftest.reference;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.guest.Guest;
import tandem.difftest.testing.BareMetal;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

@Tag(Tags.QEMU)
class TextLogRunTest {
    @TempDir
    Path folder;

    private static String qemuWithoutThePlugin() {
        return Qemus.behind("missing-plugin", Qemus.any(), "set -- \"${@/libtandem.so/missing.so}\"");
    }

    @Test
    void aCommandIsTypedAndFollowedThroughTheLog() {
        JsonNode result = Cli.run(
                        "diff", "--source", "log", "--qemu", Qemus.all().get(0), "--cmd", "echo hi", "--json")
                .expectExit(0)
                .json();

        assertThat(result.get("console").asText()).contains("$ echo hi\nhi\n$ ");
        assertThat(result.get("reference").asText()).startsWith("the log of QEMU");
    }

    /** It maps RAM at 0 as well, and jumps from 0x1000 to 0x1010 with what looks like another device tree in a1. */
    @Test
    void aProgramAtTheAddressesOfTheBootRomIsNotTakenForIt() throws IOException {
        Guest guest = BareMetal.guest("""
                li t0, 0x200000cf; sd t0, 0(s0); sd t0, 16(s0); li t0, 0x8000000000080100; csrrw zero, satp, t0
                li t0, 0x800; csrrs zero, mstatus, t0; li t0, 0x1000; csrrw zero, mepc, t0
                li a1, 0x80400000; li s1, after; mret
                .balign 4096
                jal zero, onward; addi zero, zero, 0; addi zero, zero, 0; addi zero, zero, 0
                onward: jalr zero, 0(s1)
                after:""");
        Path kernel = Files.write(folder.resolve("kernel"), guest.kernel().bytes());
        Cli.run(
                        "diff",
                        "--source",
                        "log",
                        "--kernel",
                        kernel,
                        "--qemu",
                        Qemus.all().get(0),
                        "--timeout",
                        "1m")
                .expectExit(0);
    }

    @Test
    void theLogIsTheAnnouncedFallbackAndCatchesAFault() {
        Cli run = Cli.run("diff", "--qemu", qemuWithoutThePlugin(), "--inject", "result@2000", "--json");

        assertThat(run.expectExit(1).json().at("/divergence/index").asLong()).isBetween(2000L, 2010L);
        assertThat(run.err()).contains("The plugin cannot load", "text log");
    }

    @Test
    void thereIsNoFallbackForThoseWhoNeedThePlugin() {
        String qemu = Qemus.withoutPlugins();
        Path recording = folder.resolve("recording");

        Cli.run("diff", "--qemu", qemu, "--source", "plugin").expectExit(3);
        Cli.run("diff", "--qemu", qemu, "--record", recording).expectExit(3);
        assertThat(Cli.run("diff", "--source", "log", "--record", recording)
                        .expectExit(2)
                        .err())
                .contains("needs the plugin");
        assertThat(recording).doesNotExist();
    }

    @Test
    void aQemuThatDiesLeavesTheRunUndecided() {
        String qemu =
                Qemus.behind("dying", Qemus.any(), "[[ $1 == --version ]] || { echo 'out of luck' >&2; exit 1; }");
        assertThat(Cli.run("diff", "--source", "log", "--qemu", qemu)
                        .expectExit(3)
                        .err())
                .contains("out of luck");
    }
}
