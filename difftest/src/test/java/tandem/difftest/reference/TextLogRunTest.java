package tandem.difftest.reference;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;

class TextLogRunTest {
    @TempDir
    Path folder;

    /** The real QEMU, behind a script that may change its arguments. */
    private Path qemuAfter(String script) throws IOException {
        String text = "#!/usr/bin/env bash\n" + script + "\nexec '" + Qemus.any() + "' \"$@\"\n";
        Path file = Files.writeString(folder.resolve("qemu"), text);
        return Files.setPosixFilePermissions(file, PosixFilePermissions.fromString("rwx------"));
    }

    private Path qemuWithoutThePlugin() throws IOException {
        return qemuAfter("set -- \"${@/libtandem.so/missing.so}\"");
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
    void theLogIsTheAnnouncedFallbackAndCatchesAFault() throws IOException {
        Cli run = Cli.run("diff", "--qemu", qemuWithoutThePlugin(), "--inject", "result@2000", "--json");

        assertThat(run.expectExit(1).json().at("/divergence/index").asLong()).isBetween(2000L, 2010L);
        assertThat(run.err()).contains("The plugin cannot load", "text log");
    }

    @Test
    void thereIsNoFallbackForThoseWhoNeedThePlugin() throws IOException {
        Path qemu = qemuWithoutThePlugin();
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
    void aQemuThatDiesLeavesTheRunUndecided() throws IOException {
        Path qemu = qemuAfter("[[ $1 == --version ]] || { echo 'out of luck' >&2; exit 1; }");
        assertThat(Cli.run("diff", "--source", "log", "--qemu", qemu)
                        .expectExit(3)
                        .out())
                .contains("out of luck");
    }
}
