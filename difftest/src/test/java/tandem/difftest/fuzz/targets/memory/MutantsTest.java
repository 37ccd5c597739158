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
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import tandem.difftest.fuzz.targets.memory.oracle.Symptom;
import tandem.difftest.fuzz.targets.memory.program.Address;
import tandem.difftest.fuzz.targets.memory.program.Operation;
import tandem.difftest.fuzz.targets.memory.program.OperationKind;
import tandem.difftest.fuzz.targets.memory.program.Program;
import tandem.difftest.fuzz.targets.memory.run.InstructionBudget;
import tandem.difftest.fuzz.targets.memory.run.RunResult;
import tandem.difftest.fuzz.targets.memory.run.SnapshotRunner;
import tandem.difftest.guest.Guest;
import tandem.difftest.guest.RunControl;
import tandem.difftest.testing.CPrograms;
import tandem.difftest.testing.Cli;
import tandem.difftest.testing.Qemus;
import tandem.difftest.testing.Tags;
import tandem.emulator.machine.Board;

/** A seeded campaign on each mutant, up to its first finding. {@code tandem bench --only mutants} tries more seeds. */
@Tag(Tags.QEMU)
class MutantsTest {

    @TempDir
    Path folder;

    private JsonNode firstFinding(String mutant, String severity) {
        Cli fuzz = Cli.run(
                "fuzz",
                "--variant",
                "bug-" + mutant,
                "--seed",
                1,
                "--programs",
                20_000,
                "--fail-fast",
                "--strict=" + severity.equals("warning"),
                "--jobs",
                1,
                "--lockstep",
                "none",
                "--qemu",
                Qemus.any(),
                "--out",
                folder.resolve("out"),
                "--json");
        return fuzz.expectExit(1).json().path("findings").get(0);
    }

    @ParameterizedTest
    @CsvSource({
        "span, call-failed, error, FAULT",
        "out-pointer, call-failed, error, FAULT",
        "string, call-failed, error, FAULT",
        "far, panic, error, panic: kerneltrap",
        "dirty-page, wrong-data, error, FAULT",
        "overrun, mapped-above-break, error, panic: vm_destroy",
        "negative, wrong-break, error, FAULT",
        "guard, panic, error, panic: vm_map: remap",
        "no-memory, panic, error, panic: kerneltrap",
        "leak, leak, error, FAULT",
        "alias, panic, error, panic: vm_map: remap",
        "heap-stack, killed, warning, FAULT",
        "size-32, truncated-break, warning, FAULT",
        "result-32, truncated-break, warning, FAULT",
        "top, panic, warning, panic:",
        "cow-text, survived, error, FAULT",
        "mmap-exit-lost, wrong-file, error, FAULT",
        "mmap-exec, panic, error, panic:",
        "super-offset, data-lost, error, FAULT",
    })
    void theBugIsFoundAndShrunkAndItsCFileShowsItOnPlainQemu(String mutant, String kind, String severity, String shown)
            throws IOException {
        JsonNode finding = firstFinding(mutant, severity);

        assertThat(finding.path("kind").asText()).isEqualTo(kind);
        assertThat(finding.path("severity").asText()).isEqualTo(severity);
        assertThat(finding.path("confirmed").asText()).isEqualTo("plain");
        assertThat(finding.path("operations").asInt()).isLessThanOrEqualTo(4);
        byte[] program = CPrograms.compile(Path.of(finding.path("c").asText()), mutant.equals("cow-text"));
        assertThat(CPrograms.onQemu(Optional.of("bug-" + mutant), program)).contains(shown);
        if (!mutant.equals("leak") && !mutant.equals("no-memory")) { // these use up all memory, which takes seconds
            Optional<String> correct = Stream.of("cow", "mmap", "superpages")
                    .filter(lab -> lab.startsWith(mutant.split("-")[0]))
                    .findFirst();
            assertThat(CPrograms.onQemu(correct, program)).contains("no fault");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "no-flush, stale-tlb",
        "prefault, mapped-untouched",
        "lost-page, unmapped-touched",
        "open-guard, wrong-permissions",
        "shared-frame, shared-frame",
        "freed-frame, freed-frame",
    })
    void aFaultInThePageTablesIsFoundAndIsConfirmedOnlyIfAProcessShowsIt(String mutant, String kind) {
        JsonNode finding = firstFinding(mutant, "error");

        assertThat(finding.path("kind").asText()).isEqualTo(kind);
        assertThat(finding.path("confirmed").asText())
                .isEqualTo(finding.path("summary").asText().contains("Then:") ? "plain" : "tables-only");
    }

    @ParameterizedTest
    @MethodSource(Qemus.EACH)
    void aKallocIsMadeToFailOnQemuToo(String qemu) throws IOException {
        Path file = Files.writeString(folder.resolve("case.json"), """
                {"version": 2, "program": [
                  {"op": "mmap", "file": "read-only", "protection": "r--", "shared": false, "size": 4096, "offset": 0},
                  {"op": "fail-allocation", "size": 1},
                  {"op": "load", "at": "map", "size": 1}]}""");
        Cli replay = Cli.run(
                "fuzz",
                "replay",
                file,
                "--variant",
                "bug-mmap-fault-no-memory",
                "--qemu",
                qemu,
                "--harts",
                2,
                "--json");
        assertThat(replay.expectExit(1).json().at("/findings/0/confirmed").asText())
                .isEqualTo("debugger");

        Cli.run("fuzz", "replay", file, "--variant", "mmap", "--qemu", qemu).expectExit(0);
        assertThat(Cli.run("fuzz", "replay", file, "--qemu", qemu).expectExit(3).err())
                .contains("uses mmap");
    }

    @Test
    void aKernelThatNeverLetsAProcessGoOnHangsWithABacktrace() {
        SnapshotRunner runner =
                new SnapshotRunner(Guest.bundled(Optional.of("bug-hang")), Board.DEFAULT, RunControl.none());

        RunResult run =
                runner.run(Program.of(Operation.of(OperationKind.LOAD, Address.heap(0), 1)), InstructionBudget.BRISK);

        assertThat(run.violations()).singleElement().satisfies(hang -> {
            assertThat(hang.symptom()).isEqualTo(Symptom.HANG);
            assertThat(hang.backtrace()).isNotEmpty();
        });
    }
}
