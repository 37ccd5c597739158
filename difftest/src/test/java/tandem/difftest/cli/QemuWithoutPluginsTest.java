package tandem.difftest.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** What can still be done with a QEMU like Debian's 5.2. */
@Tag(Tags.QEMU)
class QemuWithoutPluginsTest {
    private static final String QEMU = Qemus.withoutPlugins();

    @TempDir
    Path folder;

    private Cli fuzz(String variant, int programs) {
        return Cli.run(
                "fuzz",
                "--qemu",
                QEMU,
                "--variant",
                variant,
                "--memory",
                Qemus.SMALL_MEMORY,
                "--programs",
                programs,
                "--fail-fast",
                "--strict",
                "--jobs",
                1,
                "--out",
                folder,
                "--json");
    }

    @Test
    void theDoctorFollowsTheLog() {
        assertThat(Cli.run("doctor", "--qemu", QEMU).expectExit(0).out())
                .contains("built without plugins", "the bundled xv6 boots", "caught at instruction 100,");
    }

    @Test
    void aFaultThatAProcessSeesIsConfirmedOnPlainQemu() {
        JsonNode result = fuzz("bug-span", 500).expectExit(1).json();
        assertThat(result.at("/findings/0/confirmed").asText()).isEqualTo("plain");
    }

    @Test
    void aFaultInThePageTablesIsConfirmedThroughTheLog() {
        JsonNode result = fuzz("bug-prefault", 500).expectExit(1).json();
        assertThat(result.at("/findings/0/confirmed").asText()).isEqualTo("tables-only");
    }

    @Test
    void aCorrectKernelPassesAndTheReportSaysWhatWasLeftOut() {
        JsonNode result = fuzz("copy-on-write", 100).expectExit(0).json();
        assertThat(result.get("notes").toString()).contains("No share of the programs ran in lockstep");
    }
}
