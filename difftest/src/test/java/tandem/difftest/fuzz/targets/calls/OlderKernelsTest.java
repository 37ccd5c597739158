package tandem.difftest.fuzz.targets.calls;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.EditedTree;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** The bundled kernel, given habits that MIT's had in 2019 and 2020. */
@Tag(Tags.QEMU)
class OlderKernelsTest {
    @TempDir
    Path tree;

    @TempDir
    Path out;

    private Cli fuzz(String target, int programs) {
        return Cli.run(
                "fuzz",
                "--xv6",
                tree,
                "--target",
                target,
                "--programs",
                programs,
                "--fail-fast",
                "--memory",
                Qemus.SMALL_MEMORY,
                "--qemu",
                Qemus.any(),
                "--out",
                out,
                "--json");
    }

    @Test
    void aKernelThatWaitsATickAfterEachUseOfTheDiskStillHasItsDiskChecked() throws IOException {
        EditedTree.in(tree)
                .replace(
                        "kernel/scheduler.c",
                        "            run_first_ready(this_hart());\n",
                        "            run_first_ready(this_hart()), interrupts_enable(), wait_for_interrupt();\n")
                .build();

        JsonNode result = fuzz("files", 60).expectExit(0).json();

        assertThat(result.path("notes").toString()).doesNotContain("the check of the disk is off");
        assertThat(result.path("crashes").asInt()).isPositive();
    }

    @Test
    void aPanicInCapitalsIsConfirmedOnQemu() throws IOException {
        EditedTree.in(tree)
                .replace("kernel/print.c", "\"panic: \"", "\"PANIC: \"")
                .replace("kernel/fs/transfer.c", "#include \"lib/", "#include \"kernel/print.h\"\n#include \"lib/")
                .replace(
                        "kernel/fs/transfer.c",
                        "        if (bytes == NULL)\n",
                        "        if (size == 1)\n            panic(\"one byte\");\n        if (bytes == NULL)\n")
                .build();

        JsonNode finding = fuzz("files", 200).expectExit(1).json().at("/findings/0");

        assertThat(finding.path("summary").asText()).contains("panic with \"one byte\"");
        assertThat(finding.path("confirmed").asText()).isEqualTo("plain");
    }

    @Test
    void aFullCountAfterAFailedCopyIsOnlyAWarning() throws IOException {
        EditedTree.in(tree)
                .replace(
                        "kernel/fs/transfer.c",
                        "size_t copied = copy_to_user(address + done, content_at(inode, *offset), piece);",
                        "size_t copied = (copy_to_user(address + done, content_at(inode, *offset), piece), piece);")
                .build();

        JsonNode findings = fuzz("files", 600).expectExit(0).json().path("findings");

        assertThat(findings).isNotEmpty().allMatch(each -> each.toString().contains("failed-copy"));
    }
}
