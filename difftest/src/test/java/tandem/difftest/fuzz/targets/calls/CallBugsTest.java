package tandem.difftest.fuzz.targets.calls;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import tandem.difftest.fuzz.targets.calls.program.CallOperation;
import tandem.difftest.fuzz.targets.calls.program.CallProgram;
import tandem.difftest.testing.CPrograms;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;

/** The targets "files" and "processes", on planted bugs and on correct kernels. */
@Tag(Tags.QEMU)
class CallBugsTest {
    @TempDir
    Path folder;

    private Cli fuzz(String target, Object... flags) {
        return Cli.run(Stream.concat(
                        Stream.of(
                                "fuzz",
                                "--target",
                                target,
                                "--jobs",
                                1,
                                "--qemu",
                                Qemus.any(),
                                "--memory",
                                Qemus.SMALL_MEMORY,
                                "--out",
                                folder.resolve("out"),
                                "--json"),
                        Stream.of(flags))
                .toArray());
    }

    private JsonNode firstFinding(String bug, int harts) {
        return fuzz(bug.split("-")[0], "--variant", "bug-" + bug, "--harts", harts, "--programs", 3000, "--fail-fast")
                .expectExit(1)
                .json()
                .at("/findings/0");
    }

    private static Optional<String> correctKernelOf(String bug) {
        return Optional.of("fs").filter(unused -> bug.matches("files-(double-leak|link-length|link-cycle)"));
    }

    @ParameterizedTest
    @CsvSource({
        "files-removed-directory, damaged-disk, removed-directory, done",
        "files-link-count, damaged-disk, '', done",
        "files-indirect-leak, damaged-disk, '', done",
        "files-double-leak, damaged-disk, '', done",
        "files-orphan, damaged-disk, '', done",
        "files-long-name, wrong-files, '', done",
        "files-link-length, call-failed, symbolic-link, FAULT",
        "files-full-disk, panic, full-disk, done",
        "files-full-mkdir, damaged-disk, full-disk, done",
        "files-early-commit, '', crash, done",
        "files-short-recovery, '', crash, done",
        "files-hasty-recovery, '', crash, done",
        "files-split-link, damaged-disk, crash, done",
        "files-unlogged-indirect, damaged-disk, crash, done",
        "processes-descriptor, wrong-result, bad-number, FAULT",
        "processes-elf-size, wrong-result, malformed-program, FAULT",
        "processes-exec-leak, leak, '', ''",
        "processes-table-full, panic, full-table, panic: fork",
    })
    void theBugIsFoundShrunkAndConfirmed(String bug, String kind, String circumstance, String shown)
            throws IOException {
        JsonNode finding = firstFinding(bug, 1);

        assertThat(finding.path("kind").asText()).endsWith(kind);
        assertThat(finding.at("/circumstances/0").asText()).isEqualTo(circumstance);
        assertThat(finding.path("confirmed").asText()).isEqualTo("plain");
        assertThat(finding.path("operations").asInt()).isLessThanOrEqualTo(8);
        assertThat(finding.at("/place/function").asText()).isNotEmpty();
        byte[] program = CPrograms.compile(Path.of(finding.path("c").asText()), true);
        if (!shown.isEmpty()) {
            assertThat(CPrograms.onQemu(Optional.of("bug-" + bug), program)).contains(shown);
            assertThat(CPrograms.onQemu(correctKernelOf(bug), program)).containsAnyOf("no fault", "done");
        }
    }

    @Test
    void aSlotThatIsLostWhenKallocFailsIsConfirmedThroughTheDebugger() throws IOException {
        JsonNode finding = firstFinding("processes-lost-slot", 1);

        assertThat(finding.path("summary").asText()).contains("there was room for only");
        assertThat(finding.path("program").toString()).contains("fail_kalloc(1);", "more lines like that");
        assertThat(finding.path("confirmed").asText()).isEqualTo("debugger");
        assertThat(CPrograms.compile(Path.of(finding.path("c").asText()), true)).isNotEmpty();
    }

    @Test
    void theListingExplainsEachNameOfTandemsThatItUses() {
        String listing = firstFinding("files-indirect-leak", 1).toString();

        assertThat(listing).contains("// fresh(n) is").doesNotContain("// spin()");
    }

    @Test
    void theCFileOfALostBlockLeavesADiskThatFsckRefuses() throws IOException {
        JsonNode finding = firstFinding("files-removed-directory", 1);
        byte[] program = CPrograms.compile(Path.of(finding.path("c").asText()), true);
        Path disk = Files.write(
                folder.resolve("fs.img"),
                CPrograms.guestWith(Optional.empty(), program).disk());
        Path saved = folder.resolve("saved.img");

        Cli.run("run", "--variant", "bug-files-removed-directory", "--disk", disk, "--cmd", "bug", "--save-disk", saved)
                .expectExit(0);

        Cli.run("fsck", disk).expectExit(0);
        Cli.run("fsck", saved).expectExit(1);
    }

    @ParameterizedTest
    @CsvSource({"processes-moved-hart, lock", "processes-steal-order, lock"})
    void aBugThatNeedsAScheduleIsFoundAndReplays(String bug, String correct) {
        JsonNode finding = firstFinding(bug, 3);
        Function<String, Cli> replay = variant -> Cli.run(
                "fuzz",
                "replay",
                finding.path("case").asText(),
                "--variant",
                variant,
                "--memory",
                Qemus.SMALL_MEMORY,
                "--qemu",
                Qemus.any());

        assertThat(finding.path("summary").asText()).contains("in a certain order");
        replay.apply(correct).expectExit(0);
    }

    @ParameterizedTest
    @CsvSource({"files, fs, 1", "processes, lock, 3", "processes, cow, 1"})
    void aCorrectKernelPasses(String target, String variant, int harts) {
        JsonNode result = fuzz(target, "--variant", variant, "--harts", harts, "--programs", 250)
                .expectExit(0)
                .json();

        assertThat(result.path(target.equals("files") ? "file_programs" : "process_programs")
                        .asInt())
                .isEqualTo(250);
        assertThat(result.path("crashes").asInt() > 0).isEqualTo(target.equals("files"));
        assertThat(result.path("scheduled_programs").asInt() > 0).isEqualTo(harts > 1);
    }

    @Test
    void aCorrectKernelPassesTheWiderRacesToo() {
        JsonNode result = fuzz("all", "--variant", "mmap", "--harts", 3, "--programs", 30, "--lockstep", "none")
                .expectExit(0)
                .json();

        assertThat(result.path("race_programs").asInt()).isEqualTo(30);
    }

    @Test
    void allRunsEveryTargetAndResumesWithItsFindings() {
        JsonNode first = fuzz("all", "--variant", "bug-files-link-count", "--programs", 5, "--lockstep", "none")
                .expectExit(1)
                .json();
        JsonNode second = fuzz("all", "--variant", "bug-files-link-count", "--programs", 8, "--lockstep", "none")
                .expectExit(1)
                .json();

        assertThat(Stream.of("file_programs", "process_programs", "programs")
                        .map(field -> second.path(field).asInt()))
                .containsOnly(8);
        assertThat(second.path("resumed").asBoolean()).isTrue();
        assertThat(second.at("/findings/0/program")).isEqualTo(first.at("/findings/0/program"));
        Cli.run("fuzz", "replay", folder.resolve("out"), "--variant", "bug-files-link-count", "--qemu", Qemus.any())
                .expectExit(1);
    }

    @Test
    void aDamagedCaseIsRefusedWithItsCause() throws IOException {
        String text = new String(
                CallProgram.of(CallProgram.Area.FILES, List.of(CallOperation.on(CallOperation.Kind.UNLINK, "a", 0)))
                        .bytes(),
                StandardCharsets.UTF_8);
        Path file = folder.resolve("case.json");

        assertThat(Cli.run("fuzz", "replay", Files.writeString(file, text.replace("\"a\"", "\"/init\"")))
                        .expectExit(2)
                        .err())
                .contains("Tandem's own");
        assertThat(Cli.run("fuzz", "replay", Files.writeString(file, text.replace("unlink", "rename")))
                        .expectExit(2)
                        .err())
                .contains("kind");
    }
}
