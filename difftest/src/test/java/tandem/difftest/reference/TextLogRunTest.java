package tandem.difftest.reference;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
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
