package tandem.difftest.fuzz.targets.memory;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.guest.Guest;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.PatchedKernel;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

@Tag(Tags.QEMU)
class HandoutReportTest {
    private static final String HEADING = "The handout has these faults too";

    @TempDir
    Path folder;

    /** A folder with the kernel of a variant, and one of its sources. */
    private Path builtTree(String variant) throws IOException {
        Guest guest = Guest.bundled(Optional.of(variant));
        Path top = folder.resolve(variant);
        Files.createDirectories(top.resolve("kernel"));
        Files.write(top.resolve("kernel/heap.c"), guest.kernelSource().text("kernel/heap.c"));
        Files.write(top.resolve("kernel/kernel"), guest.kernel().bytes());
        return top;
    }

    private Cli fuzz(Object... more) {
        Stream<Object> flags = Stream.of(
                "fuzz",
                "--variant",
                "bug-span",
                "--fail-fast",
                "--programs",
                2000,
                "--jobs",
                1,
                "--lockstep",
                "none",
                "--memory",
                Qemus.SMALL_MEMORY,
                "--qemu",
                Qemus.any(),
                "--out",
                folder.resolve("out"));
        return Cli.run(Stream.concat(flags, Stream.of(more)).toArray());
    }

    @Test
    void aFaultThatTheHandoutShowsHasItsOwnHeadingAndStillFails() throws IOException {
        Path faulty = builtTree("bug-span");
        assertThat(fuzz().expectExit(1).out()).contains("To fix").doesNotContain(HEADING);

        assertThat(fuzz("--handout", faulty).expectExit(1).out())
                .contains(HEADING, "The handout is " + faulty)
                .doesNotContain("To fix");
        assertThat(folder.resolve("out/report.html")).content().contains(HEADING);

        JsonNode own =
                fuzz("--handout", builtTree("eager"), "--json").expectExit(1).json();
        assertThat(own.at("/findings/0/in_handout").asText()).isEqualTo("false");
        assertThat(own.at("/findings/0/place/weak").asText()).isEqualTo("false");
    }

    @Test
    void aHandoutThatDoesNotBootLeavesTheFindingWithTheStudent() throws IOException {
        Path broken = builtTree("eager");
        Files.write(broken.resolve("kernel/kernel"), PatchedKernel.with("kalloc", PatchedKernel.PANIC));

        assertThat(fuzz("--handout", broken).expectExit(1).out())
                .contains("To fix")
                .containsIgnoringWhitespaces("It could not be tried on the handout")
                .doesNotContain(HEADING);
    }

    @Test
    void aHandoutThatDoesNotExistIsRefusedBeforeAnythingRuns() {
        assertThat(fuzz("--handout", folder.resolve("missing")).expectExit(2).err())
                .contains("there is no such folder");
        assertThat(folder.resolve("out")).doesNotExist();
    }
}
